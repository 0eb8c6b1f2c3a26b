% `states = bmust_generators('seed', words)` seeds all of Octave's generators for a call.
% `bmust_generators('tell', states)` then names the state of each that the call has drawn from.
function states = bmust_generators(action, given)
  generators = {@rand, @randn, @rande, @randg, @randp};
  states = cell(2, numel(generators));
  if strcmp(action, 'seed')
    % One `rand('seed', 1)` turns all five to their old algorithm, which starts from the clock.
    % Each gets other numbers, so that none repeats another.
    for index = 1:numel(generators)
      generators{index}('seed', typecast(uint32(mod(given(index + [0 1]), 2^30) + 1), 'double'));
    end
    for index = 1:numel(generators)
      generators{index}('state', [given index]);
    end
  end
  for index = 1:numel(generators)
    states{1, index} = generators{index}('state');
    states{2, index} = double(typecast(generators{index}('seed'), 'uint32'));
  end
  if strcmp(action, 'tell')
    for index = 1:numel(states)
      state = states{index};
      if ~isequal(state, given{index}) && ~is_only_seeded(state)
        bmust_mark(['stream ' builtin('hash', 'md5', sprintf('%d,', state))]);
      end
    end
    bmust_mark('watched');
  end
end

% Seeding leaves a pattern that the first draw erases.
function answer = is_only_seeded(state)
  if numel(state) > 2
    answer = state(1) == 2^31;
  else
    % The lower half of a whole number's bits is 0, which the old algorithm turns into 1.
    answer = any(state == 1);
  end
end
