% Serves bmust's calls of one Octave function, whose file is in the variable BMUST_FUNCTION.
% It is a locked function file, so that `clear functions` in the user's code does not remove it.
function bmust_serve()
  mlock();
  crash_dumps_octave_core(false);
  warning('off', 'octave:get_input:invalid_utf8');
  file = getenv('BMUST_FUNCTION');
  is_probe = ~isempty(getenv('BMUST_PROBE'));
  replies = bmust_opened(-1, 'BMUST_REPLIES', 'w');
  try
    [folder, name] = fileparts([pwd() '/' file]);
    addpath(folder, genpath(pwd()));
    signature = bmust_signature(file);
    % This makes Octave read the file, so that a syntax error shows now.
    nargin(name);
  catch problem
    bmust_fail(replies, problem);
    return;
  end
  if is_probe
    addpath([fileparts(mfilename('fullpath')) '/watch']);
  end
  bmust_send(replies, '{}');
  [requests, software] = deal(-1, '');
  while true
    requests = bmust_opened(requests, 'BMUST_REQUESTS', 'r');
    header = fread(requests, [1 10], 'char=>char');
    if numel(header) < 10
      return;
    end
    request = eval(fread(requests, [1 str2double(header)], 'char=>char'));
    try
      [result, cpu_seconds] = bmust_call(name, signature, request, is_probe);
    catch problem
      replies = bmust_opened(replies, 'BMUST_REPLIES', 'w');
      bmust_fail(replies, problem, bmust_unset(signature, request.arguments));
      continue;
    end
    if isempty(software)
      software = jsonencode(bmust_versions());
    end
    replies = bmust_opened(replies, 'BMUST_REPLIES', 'w');
    bmust_reply(replies, request.seed, result, cpu_seconds, software);
  end
end

% Opens a pipe of the protocol, unless it is still open. The user's `fclose all` closes it.
function pipe = bmust_opened(pipe, variable, mode)
  if pipe < 0 || ~strcmp(builtin('fopen', pipe), getenv(variable))
    pipe = builtin('fopen', getenv(variable), mode);
  end
end

function bmust_send(replies, line)
  bmust_mark('end');
  fputs(replies, [line "\n"]);
  fflush(replies);
end

function bmust_fail(replies, problem, unset = {})
  text = ['error: ' problem.message];
  for frame = problem.stack(:)'
    if isempty(strfind(frame.file, 'bmust_'))
      text = sprintf('%s\n  in %s, line %d', text, frame.name, frame.line);
    end
  end
  missed = unset(cellfun(@(name) ~isempty(strfind(problem.message, ["'" name "'"])), unset));
  if ~isempty(missed)
    text = sprintf('%s\nthe study does not set the input `%s`', text, missed{1});
  elseif strcmp(problem.identifier, 'Octave:undefined-function')
    text = [text "\nList a function of your own in the model's `files`; load a package with `pkg load`"];
  end
  bmust_send(replies, ['{"failure":' jsonencode(text) '}']);
end

% The first input is n. The others take the study's keys by name, or a lone one takes them all.
function values = bmust_bind(signature, request)
  given = request.arguments;
  names = signature.inputs(2:end);
  if numel(names) == 1 && ~isfield(given, names{1}) && any(strcmp(names{1}, {'args', 'params', 'cfg', 'config', 'opts', 'p'}))
    values = {request.n, given};
    return;
  end
  unknown = setdiff(fieldnames(given)', names);
  if ~isempty(unknown)
    error('the function takes (%s), and has no input `%s`', strjoin(signature.inputs, ', '), unknown{1});
  end
  given.rng = request.seed_words(1);
  values = {request.n};
  last = max([0, find(isfield(given, names))]);
  for index = 1:numel(names)
    name = names{index};
    if isfield(given, name)
      values{end + 1} = given.(name);
    elseif index < last
      error('the study does not set the input `%s`; only the last inputs can be left out', name);
    elseif any(strcmp(name, signature.shadowing))
      error('the study does not set the input `%s`, so Octave would take its own `%s` for it', name, name);
    end
  end
end

function names = bmust_unset(signature, given)
  names = signature.inputs(2:end);
  names = names(~isfield(given, names));
end

function [result, cpu_seconds] = bmust_call(name, signature, request, is_probe)
  values = bmust_bind(signature, request);
  seeded = bmust_generators('seed', request.seed_words);
  lasterr('');
  start = cputime();
  returned = cell(size(signature.outputs));
  unwind_protect
    [returned{:}] = feval(name, values{:});
  unwind_protect_cleanup
    % The code may have reset the path, with `restoredefaultpath`.
    if ~builtin('exist', 'bmust_mark', 'file')
      addpath(fileparts(mfilename('fullpath')));
    end
  end_unwind_protect
  cpu_seconds = cputime() - start;
  if is_probe
    % An error that the code has caught may be about a file that it went on without.
    bmust_mark(['caught ' strrep(lasterr(), "\n", ' ')]);
    bmust_generators('tell', seeded);
  end
  if numel(returned) == 1 && isstruct(returned{1})
    result = returned{1};
  else
    result = cell2struct(returned, signature.outputs, 2);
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

function text = bmust_versions()
  text = ['Octave ' version()];
  for package = pkg('list')
    if package{1}.loaded
      text = [text ', ' package{1}.name ' ' package{1}.version];
    end
  end
end

% Values travel as bytes: `jsonencode` rounds small numbers to 0, and drops the brackets of one.
function bmust_reply(replies, seed, result, cpu_seconds, software)
  blocks = '';
  for [value, field] = result
    blocks = sprintf('%s,{"name":%s,"type":"f64","length":%d}', blocks, jsonencode(field), numel(value));
  end
  layout = '{"seed":%.0f,"binary":[%s],"cpu_seconds":%.6f,"software":%s}';
  bmust_send(replies, sprintf(layout, seed, blocks(2:end), cpu_seconds, software));
  for [value, field] = result
    fwrite(replies, full(double(value(:))), 'double', 0, 'ieee-le');
  end
  fflush(replies);
end
