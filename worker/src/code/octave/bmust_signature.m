% The names in the line `function [a, b] = name(x, y)` of a file.
%
% `shadowing` lists the inputs that the code uses with no default, and that are also functions of
% Octave's, such as `e` or `eps`. If a study left one out, the code would run on with that.
function signature = bmust_signature(file)
  text = fileread(file);
  if any(text(1:min(end, 4)) == 0)
    error('%s is saved as UTF-16, which Octave cannot read; save it as UTF-8', file);
  end
  % Names are ASCII, and `regexp` refuses a code page. This drops a byte-order mark too.
  text(uint8(text) > 127) = ' ';
  code = without_comments(regexprep(text, '\r\n?', "\n"));
  [parts, last] = regexp(code, '^\s*function\s*(?<outputs>[^=\n(]+)=\s*\w+(?<inputs>[ \t]*\([^)]*\)|)', 'names', 'end', 'once');
  if isempty(last)
    error('%s must start with a line such as `function out = name(n, snr_db)`', file);
  end
  signature.inputs = regexp(regexprep(parts.inputs, '=[^,]*', ''), '\w+|~', 'match');
  signature.outputs = regexp(parts.outputs, '\w+', 'match');
  signature.shadowing = {};
  has = @(pattern, text) ~isempty(regexp(text, pattern, 'once'));
  body = code(last + 1:end);
  if ~has('\<(nargin|exist|isargin|isvariable)\>', body)
    for name = signature.inputs
      is_function = any(exist(name{1}) == [2 3 5]);
      if is_function && has(['(?<![.\w])' name{1} '\>'], body) && ~has(['\<' name{1} '\s*=[^=]'], code)
        signature.shadowing(end + 1) = name;
      end
    end
  end
end

% Also joins the lines that `...` continues.
function code = without_comments(text)
  lines = regexp(text, '\n', 'split');
  opens = ~cellfun('isempty', regexp(lines, '^\s*[%#]\{\s*$', 'once'));
  closes = ~cellfun('isempty', regexp(lines, '^\s*[%#]\}\s*$', 'once'));
  depth = 0;
  for index = 1:numel(lines)
    depth = max(depth + opens(index) - closes(index), 0);
    if depth > 0
      lines{index} = '';
    end
  end
  code = regexprep(sprintf('%s\n', lines{:}), '[%#][^\n]*', '');
  code = regexprep(code, '\.\.\.[^\n]*\n', ' ');
end
