function [childReals, childMasks, W1, W2] = masrMLP(Problem, reals, masks, objs, fronts, crowding, gv, pool, settings)
% Algorithm 4: train the network, and breed with its guiding direction vectors (GDV). They draw the
% real vectors, and their mean takes the place of gv, except in the safe variant.
% Part of masr-repro; not the authors' code.
    [N, D] = size(reals);
    [samples, epochs, divisor] = deal(reals .* masks, 1, 1);
    if settings.safe
        childMasks = masrMaskOperator(masks(pool, :), gv);
        [samples, epochs, divisor] = deal(reals, 20, floor(N / 2));
    end
    low = Problem.lower;
    width = Problem.upper - Problem.lower;
    seen = (samples - low) ./ (width + (width == 0));

    % Each solution of the worse half learns from the better one at the least angle.
    [~, order] = sortrows([fronts(:), -crowding(:)]);
    better = order(1 : ceil(N / 2));
    worse = order(ceil(N / 2) + 1 : end);
    span = max(objs, [], 1) - min(objs, [], 1);
    F = (objs - min(objs, [], 1)) ./ (span + (span == 0));           % Equation 15
    lengths = sqrt(sum(F .* F, 2));
    F = F ./ (lengths + (lengths == 0));
    inputs = seen(worse, :);
    targets = inputs;
    for k = 1 : numel(worse)
        [~, nearest] = max(sum(F(better, :) .* F(worse(k), :), 2));   % Equations 13 and 14
        targets(k, :) = seen(better(nearest), :);
    end

    sigmoid = @(z) 1 ./ (1 + exp(-z));
    W1 = -sqrt(2) * erfcinv(2 * rand(D, 20));
    W2 = -sqrt(2) * erfcinv(2 * rand(20, D));
    [step1, step2] = deal(0);
    for epoch = 1 : epochs * ~isempty(worse)
        hidden = sigmoid(inputs * W1);
        output = sigmoid(hidden * W2);
        delta2 = (output - targets) .* output .* (1 - output) / divisor;
        delta1 = (delta2 * W2') .* hidden .* (1 - hidden);
        step1 = 0.1 * step1 - 0.5 * (inputs' * delta1);
        step2 = 0.1 * step2 - 0.5 * (hidden' * delta2);
        W1 = W1 + step1;
        W2 = W2 + step2;
    end

    % The GDV is rounded, so that the last bits of the linear algebra do not steer the run.
    parents = pool(1 : numel(pool) / 2);
    gdv = round(sigmoid(sigmoid(seen(parents, :) * W1) * W2) * 2^16) / 2^16;
    if ~settings.safe
        childMasks = masrMaskOperator(masks(pool, :), sum(gdv, 1) / numel(parents));
    end
    others = randi(N, numel(parents), 2);
    x = reals(parents, :);
    x = x + 0.5 * (low + width .* gdv - x) + 0.5 * (reals(others(:, 1), :) - reals(others(:, 2), :));
    childReals = mutated(Problem, x);
end

function x = mutated(Problem, x)
% Polynomial mutation with probability 1/D and distribution index 20 (Deb and Goyal, 1996).
    x = min(max(x, Problem.lower), Problem.upper);
    [rows, columns] = find(rand(size(x)) < 1 / size(x, 2));
    draws = rand(size(x));
    for k = 1 : numel(rows)
        [r, c] = deal(rows(k), columns(k));
        [u, low, high] = deal(draws(r, c), Problem.lower(c), Problem.upper(c));
        if u <= 0.5
            step = (2*u + (1 - 2*u) * (1 - (x(r, c) - low) / (high - low)) ^ 21) ^ (1/21) - 1;
        else
            step = 1 - (2*(1 - u) + 2*(u - 0.5) * (1 - (high - x(r, c)) / (high - low)) ^ 21) ^ (1/21);
        end
        x(r, c) = x(r, c) + (high - low) * step;
    end
end
