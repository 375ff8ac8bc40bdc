function values = gather(values)
% Stand-in: nothing is on a GPU.
end
