function bmust_sought(remark, path)
  if ischar(path) && rows(path) == 1
    bmust_mark([remark ' ' make_absolute_filename(path)]);
  end
end
