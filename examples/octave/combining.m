% Outage at 1 bit/s/Hz of two ways to combine antennas in Rayleigh fading. A trial is one channel.
% `snr_db` is a row with the study's whole list, so one draw serves every SNR.
function out = combining(n, snr_db, antennas)
  gains = rande(n, antennas);
  snr = 10 .^ (snr_db / 10);
  % Each output has a row for each trial, and a column for each SNR.
  out.maximum_ratio = log2(1 + sum(gains, 2) * snr) < 1;
  out.selection = log2(1 + max(gains, [], 2) * snr) < 1;
end
