function varargout = fopen(name, varargin)
  [varargout{1:max(nargout, 1)}] = builtin('fopen', name, varargin{:});
  if isequal(varargout{1}, -1) && (isempty(varargin) || strncmp(varargin{1}, 'r', 1))
    bmust_sought('sought', name);
  end
end
