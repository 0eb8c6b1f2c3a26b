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
      [blocks, cpu_seconds] = bmust_call(name, signature, request, is_probe);
    catch problem
      replies = bmust_opened(replies, 'BMUST_REPLIES', 'w');
      bmust_fail(replies, problem, bmust_unset(signature, request));
      continue;
    end
    if isempty(software)
      software = jsonencode(bmust_versions());
    end
    replies = bmust_opened(replies, 'BMUST_REPLIES', 'w');
    bmust_reply(replies, request.seed, blocks, cpu_seconds, software);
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

% The first input is n, unless the function runs one trial. The others take the study's keys by name,
% or a lone one takes them all.
function values = bmust_bind(signature, request)
  given = request.arguments;
  names = bmust_keys(signature, request);
  values = {request.n}(~request.per_trial);
  advice = '';
  if ~request.per_trial && (isempty(signature.inputs) || isfield(given, signature.inputs{1}))
    advice = '; its first input is the number of trials, unless the model has `per_trial = true`';
  end
  if numel(names) == 1 && ~isfield(given, names{1}) && any(strcmp(names{1}, {'args', 'params', 'cfg', 'config', 'opts', 'p'}))
    values{end + 1} = given;
    return;
  end
  unknown = setdiff(fieldnames(given)', names);
  if ~isempty(unknown)
    error('the function takes (%s), and has no input for `%s`%s', strjoin(signature.inputs, ', '), unknown{1}, advice);
  elseif isempty(signature.inputs) && ~request.per_trial
    error('the function takes no input%s', advice);
  elseif request.per_trial && ~isempty(names) && strcmp(names{1}, 'n') && ~isfield(given, 'n')
    error('under `per_trial` the function runs one trial, and gets no `n`');
  end
  given.rng = request.seed_words(1);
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

function names = bmust_keys(signature, request)
  names = signature.inputs(2 - request.per_trial:end);
end

function names = bmust_unset(signature, request)
  names = bmust_keys(signature, request);
  names = names(~isfield(request.arguments, names));
end

function [blocks, cpu_seconds] = bmust_call(name, signature, request, is_probe)
  values = bmust_bind(signature, request);
  seeded = bmust_generators('seed', request.seed_words);
  lasterr('');
  start = cputime();
  returned = cell(numel(signature.outputs), merge(request.per_trial, request.n, 1));
  unwind_protect
    for index = 1:columns(returned)
      [returned{:, index}] = feval(name, values{:});
    end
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
  blocks = bmust_outputs(returned, signature.outputs, request.per_trial);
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
function bmust_reply(replies, seed, blocks, cpu_seconds, software)
  heads = '';
  for index = 1:numel(blocks)
    block = blocks(index);
    encoding = merge(islogical(block.values), 'u8', 'f64');
    shape = sprintf('%d,', block.shape)(1:end - 1);
    heads = sprintf('%s,{"name":%s,"type":"%s","shape":[%s]}', heads, jsonencode(block.name), encoding, shape);
  end
  layout = '{"seed":%.0f,"binary":[%s],"cpu_seconds":%.6f,"software":%s}';
  bmust_send(replies, sprintf(layout, seed, heads(2:end), cpu_seconds, software));
  for index = 1:numel(blocks)
    values = blocks(index).values;
    fwrite(replies, values, merge(islogical(values), 'uint8', 'double'), 0, 'ieee-le');
  end
  fflush(replies);
end
