% The files in this folder stand in for Octave's own during a campaign's first calls. They name the
% paths that the user's code looks for, and bmust knows if `files` has missed them.
function answer = exist(name, varargin)
  quoted = cellfun(@(text) [", '" strrep(text, "'", "''") "'"], [{name} varargin], 'UniformOutput', false);
  % The name may be that of one of the caller's variables.
  answer = evalin('caller', ["builtin('exist'" quoted{:} ")"]);
  if answer == 0 && ~any(strcmp(varargin, 'var'))
    bmust_sought('sought', name);
    bmust_sought('sought', [name '.m']);
  end
end
