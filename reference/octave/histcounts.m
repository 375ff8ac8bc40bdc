function counts = histcounts(values, edges)
% Stand-in for given edges. The last bin includes its upper edge.
    if nargin < 2 || isscalar(edges)
        error('The histcounts stand-in needs the edges of the bins.');
    end
    counts = sum(values(:) >= edges(1 : end - 1) & values(:) < edges(2 : end), 1);
    counts(end) = counts(end) + sum(values(:) == edges(end));
end
