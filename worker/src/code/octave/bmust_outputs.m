% Turns what the user's function has returned into blocks of values, each with its `name` and `shape`.
% `shape.rs` judges the shapes. `returned` has a column for each run of the function, and a row for
% each of its outputs, whose names are `names`.
function blocks = bmust_outputs(returned, names, per_trial)
  if rows(returned) == 1 && all(cellfun('isclass', returned, 'struct'))
    [returned, names] = fields_of(returned);
  end
  blocks = struct('name', {}, 'shape', {}, 'values', {});
  for index = 1:numel(names)
    runs = as_numbers(names{index}, returned(index, :));
    shape = size(runs{1});
    % Octave stores the first axis fastest, and bmust takes the last one fastest.
    values = permute(cat(numel(shape) + 1, runs{:}), [numel(shape):-1:1, numel(shape) + 1]);
    if per_trial
      shape = [numel(runs), shape];
    end
    blocks(index) = struct('name', names{index}, 'shape', shape, 'values', values(:));
  end
end

function [values, names] = fields_of(results)
  if any(cellfun('numel', results) ~= 1)
    error('the function returned an array of structures; return one, with a vector in each field');
  end
  names = fieldnames(results{1});
  try
    values = reshape(struct2cell([results{:}]), numel(names), numel(results));
  catch
    trial = find(cellfun(@(result) ~isempty(setxor(fieldnames(result), names)), results), 1);
    error(['trial %d returned the outputs (%s), and the first (%s); return the same names in every ' ...
           'trial, with NaN under `skip_nan` where there is no value'], ...
          trial, strjoin(fieldnames(results{trial})', ', '), strjoin(names', ', '));
  end
end

% All logical or all double, and all of one size.
function runs = as_numbers(name, runs)
  are_flags = cellfun('islogical', runs);
  bad = find(~(are_flags | cellfun(@isnumeric, runs)) | ~cellfun('isreal', runs), 1);
  if ~isempty(bad)
    value = runs{bad};
    error('the output `%s` is a %s%s array of the size %s; return flags or real numbers%s', name, ...
          merge(iscomplex(value), 'complex ', ''), class(value), mat2str(size(value)), ...
          merge(iscomplex(value), ', such as `abs(x) .^ 2` or `real(x)`', ''));
  end
  if ~all(are_flags | cellfun('isclass', runs, 'double'))
    % Beside an integer, `cat` would round the doubles.
    runs = cellfun(@double, runs, 'UniformOutput', false);
  end
  runs = cellfun(@full, runs, 'UniformOutput', false);
  if ~size_equal(runs{:})
    squeezed = @(value) size(value)(size(value) ~= 1);
    trial = find(cellfun(@(value) ~isequal(squeezed(value), squeezed(runs{1})), runs), 1);
    if ~isempty(trial)
      error(['the output `%s` has the size %s in trial %d, and %s in the first; return the same size ' ...
             'in every trial, filled up with NaN under `skip_nan`'], ...
            name, mat2str(size(runs{trial})), trial, mat2str(size(runs{1})));
    end
    runs = cellfun(@(value) reshape(value, size(runs{1})), runs, 'UniformOutput', false);
  end
end
