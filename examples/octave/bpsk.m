% Uncoded BPSK. A trial is one bit. bmust has seeded rand and randn for this call.
function out = bpsk(n, snr_db, channel)
  gain = 1;
  if strcmp(channel, 'rayleigh')
    gain = abs(randn(n, 1) + 1i * randn(n, 1)) / sqrt(2);
  end
  received = gain + randn(n, 1) / sqrt(2 * 10^(snr_db / 10));
  out.error = received < 0;
  out.margin = received;
end
