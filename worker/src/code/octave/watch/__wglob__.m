% `dir` calls this.
function found = __wglob__(pattern)
  found = builtin('__wglob__', pattern);
  bmust_sought('pattern', pattern);
end
