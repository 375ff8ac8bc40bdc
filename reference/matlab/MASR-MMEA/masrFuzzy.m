function [reals, acc] = masrFuzzy(Problem, reals, masks, nd, acc, settings)
% Algorithm 6: sparse fuzzy decision variables. Part of masr-repro; not the authors' code.
    iter = Problem.FE / Problem.maxFE;
    sparsity = sum(masks(:)) / size(masks, 1);
    avgs = sparsity / Problem.D;                         % Equation 8
    term = Problem.N / Problem.D;
    if settings.safe
        term = nd;
    end
    if iter > 0.7 && term > sparsity                     % Equation 9
        S = term;
    else
        S = 2 * term;
    end
    if ~settings.safe
        S = ceil(S);
    end
    if mod(Problem.FE, 10) == 0                          % Equation 11
        if settings.safe
            acc = min(max(acc + avgs * (1 - 2 * (avgs <= 0.5)), 0), 1);
        elseif sparsity >= 0.5
            acc = settings.acc - avgs;
        else
            acc = settings.acc + avgs;
        end
    end
    i = 1 : floor(S);
    ends = [(S * i - i .* i / 2) * acc, inf];            % Equation 10; the last lasts until Rate
    substage = find(iter <= ends, 1);

    pitch = (Problem.upper - Problem.lower) / 10 ^ substage;
    reals = round((reals - Problem.lower) ./ pitch) .* pitch + Problem.lower;
end
