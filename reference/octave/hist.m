function counts = hist(values, centres)
% Stand-in for counting a vector's values by the nearest centre: Octave 7 fails on a single bin.
    if isscalar(centres)
        span = max(values) - min(values);
        centres = min(values) + span * ((1 : centres) - 0.5) / centres;
    end
    borders = (centres(1 : end - 1) + centres(2 : end)) / 2;
    values = values(~isnan(values));
    counts = diff([0, sum(values(:) <= borders(:)', 1), numel(values)]);
end
