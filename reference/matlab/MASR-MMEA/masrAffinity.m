function [pairedReals, pairedMasks] = masrAffinity(reals, masks, settings)
% Algorithm 3: the affinity-based elite strategy. Part of masr-repro; not the authors' code.
    [N, D] = size(reals);
    if settings.safe
        normal = scaledRows(reals')';
    else
        normal = scaledRows(reals);
        reals = normal;
    end
    centred = normal - mean(normal, 1);
    S = centred' * centred / max(N - 1, 1) + 1e-6 * eye(D);

    pairedMasks = masks(randperm(N), :);
    pairedReals = zeros(N, D);
    unused = 1 : N;
    for row = 1 : N
        gaps = pairedMasks(row, :) - normal(unused, :);
        [~, nearest] = min(sum((gaps / S) .* gaps, 2));   % Equation 12, squared
        pairedReals(row, :) = reals(unused(nearest), :);
        unused(nearest) = [];
    end
end

function x = scaledRows(x)
% Scale each row to [0, 1] by its minimum and maximum. A constant row is clipped instead.
    for r = 1 : size(x, 1)
        row = x(r, :);
        if max(row) > min(row)
            x(r, :) = (row - min(row)) / (max(row) - min(row));
        else
            x(r, :) = min(max(row, 0), 1);
        end
    end
end
