function [labels, centres] = kmeans(points, count)
% Stand-in for the toolbox's k-means: k-means++ from one draw a centre, then Lloyd's steps. Ties go
% to the first cluster. With too few distinct points, each further cluster gets one point alone.
    if isrow(points)
        points = points';
    end
    if size(points, 1) < count
        error('kmeans needs at least as many points as clusters.');
    end
    centres = points(floor(rand * size(points, 1)) + 1, :);
    for k = 2 : count
        weights = cumsum(min(squared_gaps(points, centres), [], 2));
        centres = [centres; points(find(weights > rand * weights(end), 1), :)];
    end
    labels = zeros(size(points, 1), 1);
    for step = 1 : 100
        [~, nearest] = min(squared_gaps(points, centres), [], 2);
        if isequal(nearest, labels)
            break;
        end
        labels = nearest;
        for k = unique(labels)'
            centres(k, :) = sum(points(labels == k, :), 1) / sum(labels == k);
        end
    end
    for k = setdiff(1 : count, labels')
        spare = find(labels == mode(labels), 1);
        labels(spare) = k;
        centres(k, :) = points(spare, :);
    end
end

function squares = squared_gaps(points, centres)
    squares = zeros(size(points, 1), size(centres, 1));
    for k = 1 : size(centres, 1)
        gaps = points - centres(k, :);
        squares(:, k) = sum(gaps .* gaps, 2);
    end
end
