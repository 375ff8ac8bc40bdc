function children = masrRedistribution(Problem, masks, gv, pool, settings)
% Algorithm 5: dynamic redistribution. Part of masr-repro; not the authors' code.
    [N, D] = size(masks);
    sparsity = sum(masks(:)) / N;                        % Equation 4
    dynamicS = sparsity / D + 1e-6;                      % Equation 5
    iter = Problem.FE / Problem.maxFE;                   % Equation 6
    adaptiveMask = max(2, iter * N * dynamicS);          % Equation 7

    if all(Problem.encoding == 4)
        children = masrMaskOperator(masks(pool, :), gv, NaN, true, true);
    elseif settings.safe   % on within the most used group, and off outside it
        [~, byUse] = sort(sum(masks, 1), 'descend');
        top = false(1, D);
        top(byUse(1 : max(1, floor(D / round(adaptiveMask))))) = true;
        children = masrMaskOperator(masks(pool, :), gv, iter, ~top, top);
    else
        children = masrMaskOperator(masks(pool, :), gv, NaN, true, true);
        children = mutated(children, grouped(masks, min(ceil(adaptiveMask), D)), gv, iter);
    end
end

function group = grouped(masks, count)
% Sort the variables by use, and cut them into equal groups. Any that remain are one more group.
    D = size(masks, 2);
    [~, byUse] = sort(sum(masks, 1));
    group = zeros(1, D);
    group(byUse) = min(ceil((1 : D) / floor(D / count)), count + 1);
end

function children = mutated(children, group, score, iter)
% In the first half of the children, the higher score goes off, or the lower score on.
    half = floor(size(children, 1) / 2);
    drawn = randi(max(group), half, 1);
    for row = 1 : half
        if rand < iter
            on = rand >= 0.5;
            candidates = find(group == drawn(row) & children(row, :) ~= on);
            if ~isempty(candidates)
                keys = score(candidates) * (2 * on - 1);
                children(row, candidates(TournamentSelection(2, 1, keys))) = on;
            end
        end
    end
end
