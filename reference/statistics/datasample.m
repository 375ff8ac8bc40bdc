function [sample, picks] = datasample(data, count)
% Stand-in for the Statistics Toolbox's function: elements or rows, with replacement.
    if isrow(data)
        picks = randi(numel(data), 1, count);
        sample = data(picks);
    else
        picks = randi(size(data, 1), 1, count);
        sample = data(picks, :);
    end
end
