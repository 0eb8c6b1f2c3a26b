% Stands in for Octave's own, which with no time given would wait for a key for ever.
function varargout = pause(varargin)
  if nargin > 0 && ~isequal(varargin{1}, Inf)
    [varargout{1:nargout}] = builtin('pause', varargin{:});
  end
end
