function [childReals, childMasks, acc] = masrDualOperator(Problem, reals, masks, nd, gv, pool, acc, settings)
% Algorithm 2: the dual-strategy operator. Part of masr-repro; not the authors' code.
    childMasks = masrRedistribution(Problem, masks, gv, pool, settings);
    childReals = masrRealOperator(Problem, reals(pool, :));
    if Problem.FE / Problem.maxFE < settings.rate && nd < 0.6 && any(Problem.encoding ~= 4)
        [childReals, acc] = masrFuzzy(Problem, childReals, masks, nd, acc, settings);
    end
    childReals(:, Problem.encoding == 4) = 1;
end
