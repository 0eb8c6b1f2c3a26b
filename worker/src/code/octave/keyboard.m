% Stands in for Octave's own, which would prompt for ever.
function keyboard(varargin)
  error('`keyboard` waits for input, and a simulator has none; remove it');
end
