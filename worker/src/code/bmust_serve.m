% Serves bmust's calls of one Octave function. Its argument is the function's file.
1;

function bmust_send(replies, line)
  fputs(replies, [line "\n"]);
  fflush(replies);
end

function bmust_fail(replies, problem)
  text = ['error: ' problem.message];
  for frame = problem.stack(:)'
    if ~strncmp(frame.name, 'bmust_', 6)
      text = sprintf('%s\n  in %s, line %d', text, frame.name, frame.line);
    end
  end
  if strcmp(problem.identifier, 'Octave:undefined-function')
    text = [text "\nList a function of your own in the model's `files`; load a package with `pkg load`"];
  end
  bmust_send(replies, ['{"failure":' jsonencode(text) '}']);
end

% Each generator has a state of its own. They get different seeds, so that none repeats another.
function bmust_seed(words)
  generators = {@rand, @randn, @rande, @randg, @randp};
  for index = 1:numel(generators)
    generators{index}('state', [words index]);
  end
end

% The names in the line `function [a, b] = name(x, y)`.
function [inputs, outputs] = bmust_signature(file)
  text = regexprep(fileread(file), '(?ms)^\s*[%#]\{\s*$.*?^\s*[%#]\}\s*$', '');
  text = regexprep(regexprep(text, '\.\.\.[^\n]*\n', ' '), '[%#][^\n]*', '');
  parts = regexp(text, '^\s*function\s*(?<outputs>[^=\n(]+)=\s*\w+\s*\((?<inputs>[^)]*)\)', 'names', 'once');
  if isempty(parts) || isempty(parts.outputs)
    error('%s must start with a line such as `function out = name(n, snr_db)`', file);
  end
  inputs = regexp(regexprep(parts.inputs, '=[^,]*', ''), '\w+|~', 'match');
  outputs = regexp(parts.outputs, '\w+', 'match');
end

% The first input is n. The others take the study's keys by name, or a lone one takes them all.
function values = bmust_bind(inputs, request)
  given = request.arguments;
  keys = fieldnames(given)';
  names = inputs(2:end);
  if numel(names) == 1 && ~isfield(given, names{1}) && any(strcmp(names{1}, {'args', 'params', 'cfg', 'config', 'opts', 'p'}))
    values = {request.n, given};
    return;
  end
  unknown = setdiff(keys, names);
  if ~isempty(unknown)
    error('the function takes (%s), and has no input `%s`', strjoin(inputs, ', '), unknown{1});
  end
  given.rng = request.seed_words(1);
  names = names(1:find(isfield(given, names), 1, 'last'));
  values = {request.n};
  for name = names
    if ~isfield(given, name{1})
      error('the study does not set the input `%s`; only the last inputs can be left out', name{1});
    end
    values{end + 1} = given.(name{1});
  end
end

function result = bmust_call(name, inputs, outputs, request)
  values = bmust_bind(inputs, request);
  bmust_seed(request.seed_words);
  returned = cell(size(outputs));
  [returned{:}] = feval(name, values{:});
  if numel(returned) == 1 && isstruct(returned{1})
    result = returned{1};
  else
    result = cell2struct(returned, outputs, 2);
  end
  if numel(result) ~= 1
    error('the function returned an array of structures; return one, with a vector in each field');
  end
  for [value, field] = result
    if ~(isnumeric(value) || islogical(value)) || ~isreal(value)
      error('the output `%s` must hold real numbers or flags', field);
    elseif sum(size(value) ~= 1) > 1
      error('the output `%s` has the size %s; return one value for each trial', field, mat2str(size(value)));
    end
  end
end

function text = bmust_software()
  text = ['Octave ' version()];
  for package = pkg('list')
    if package{1}.loaded
      text = [text ', ' package{1}.name ' ' package{1}.version];
    end
  end
end

% Values travel as bytes: `jsonencode` rounds small numbers to 0, and drops the brackets of one.
function bmust_reply(replies, result, cpu_seconds, software)
  blocks = '';
  for [value, field] = result
    blocks = sprintf('%s,{"name":%s,"type":"f64","length":%d}', blocks, jsonencode(field), numel(value));
  end
  fprintf(replies, '{"binary":[%s],"cpu_seconds":%.6f,"software":%s}\n', blocks(2:end), cpu_seconds, software);
  for [value, field] = result
    fwrite(replies, full(double(value(:))), 'double', 0, 'ieee-le');
  end
  fflush(replies);
end

function bmust_main(file)
  requests = fopen(getenv('BMUST_REQUESTS'), 'r');
  replies = fopen(getenv('BMUST_REPLIES'), 'w');
  crash_dumps_octave_core(false);
  try
    [folder, name] = fileparts(fullfile(pwd(), file));
    addpath(folder, genpath(pwd()));
    [inputs, outputs] = bmust_signature(file);
    % This makes Octave read the file, so that a syntax error shows now.
    nargin(name);
  catch problem
    bmust_fail(replies, problem);
    return;
  end
  bmust_send(replies, '{}');
  software = '';
  while true
    header = fread(requests, [1 10], 'char=>char');
    if numel(header) < 10
      return;
    end
    request = eval(fread(requests, [1 str2double(header)], 'char=>char'));
    start = cputime();
    try
      result = bmust_call(name, inputs, outputs, request);
    catch problem
      bmust_fail(replies, problem);
      continue;
    end
    cpu_seconds = cputime() - start;
    if isempty(software)
      software = jsonencode(bmust_software());
    end
    bmust_reply(replies, result, cpu_seconds, software);
  end
end

bmust_main(argv(){end});
