function middle = median(values, dimension)
% Stand-in: Octave 7 lacks median(x, 'all').
    if nargin < 2
        dimension = 1 + isrow(values);
    elseif strcmp(dimension, 'all')
        values = values(:);
        dimension = 1;
    end
    count = size(values, dimension);
    middle = nan;
    if count > 0
        lower = nth_element(values, floor((count + 1) / 2), dimension);
        middle = (lower + nth_element(values, ceil((count + 1) / 2), dimension)) / 2;
        middle(any(isnan(values), dimension)) = nan;
    end
end
