% `isfile` and `dir` call this.
function varargout = stat(name)
  [varargout{1:max(nargout, 1)}] = builtin('stat', name);
  if isempty(varargout{1})
    bmust_sought('sought', name);
  end
end
