function apart = pdist2(a, b, metric)
% Stand-in for the Statistics Toolbox's function, summed from left to right.
    if nargin < 3
        metric = 'euclidean';
    end
    if size(a, 1) > size(b, 1)
        apart = pdist2(b, a, metric)';
        return;
    end
    if size(a, 2) ~= size(b, 2) && ~isempty(a)
        error('The two sets of points differ in their numbers of columns.');
    end
    apart = zeros(size(a, 1), size(b, 1));
    for k = 1 : size(a, 1)
        gaps = b - a(k, :);
        switch lower(metric)
            case 'euclidean'
                apart(k, :) = sqrt(sum(gaps .* gaps, 2));
            case 'squaredeuclidean'
                apart(k, :) = sum(gaps .* gaps, 2);
            case 'cityblock'
                apart(k, :) = sum(abs(gaps), 2);
            case 'chebychev'
                apart(k, :) = max(abs(gaps), [], 2);
            case 'hamming'
                apart(k, :) = sum(b ~= a(k, :), 2) / size(a, 2);
            case 'cosine'
                cosines = sum(unit(b) .* unit(a(k, :)), 2);
                cosines(cosines > 1) = 1;
                apart(k, :) = 1 - cosines;
            otherwise
                error('The pdist2 stand-in has no metric %s.', metric);
        end
    end
end

function points = unit(points)
    points = points ./ sqrt(sum(points .* points, 2));
end
