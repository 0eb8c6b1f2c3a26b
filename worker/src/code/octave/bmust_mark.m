% Tells bmust what happens during a call, through a line in the log. `remarks.rs` reads it.
function bmust_mark(remark)
  fputs(stderr, [char(30) 'bmust ' remark "\n"]);
  fflush(stderr);
end
