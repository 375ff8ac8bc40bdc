classdef MASRMMEA < ALGORITHM
% <2026> <multi> <real/integer/binary> <large/none> <multimodal> <sparse>
% MASR-MMEA as masr-repro reads the paper; not the authors' code
% rate    --- 0.8 --- Share of the run in which values may be rounded
% acc     --- 0.4 --- Step acceleration of the rounding
% period  ---  10 --- Generations between merges and divisions
% variant ---   0 --- 0: whole; 1, 2, 3: the paper's ablations; 4: safe for any bounds

% Algorithm 1 of Chen, Sun and Hua, Electronics 15(3), 616, 2026. The paper builds on MP-MMEA, so
% this add-on calls the helper functions in PlatEMO's MP-MMEA folder.

    methods
        function main(Algorithm, Problem)
            addpath(fileparts(which('MPMMEA')));
            settings = masrSettings(Algorithm.parameter);
            lambda = settings.rate + 0.2 * (1 - 3 / Problem.M);   % Equation 3
            acc = settings.acc;

            [Population, reals, masks] = newcomers(Problem, Problem.N, ones(1, Problem.D), true);
            half = floor(Problem.N / 2);
            order = randperm(2 * half);
            groups = cell(1, 2);
            for k = 1 : 2
                rows = order(k : 2 : end);
                groups{k} = founded(Population(rows), reals(rows, :), masks(rows, :));
            end

            while Algorithm.NotTerminated(Population)
                firstStage = Problem.FE / Problem.maxFE < lambda;
                [~, turns] = sort(SubPopRank(each(groups, 'solutions')));
                claimed = [];
                for k = turns
                    g = groups{k};
                    g.gv = UpdateGV(g.gv, g.masks, g.fronts);
                    pool = TournamentSelection(2, 2 * length(g.solutions), g.fronts, -g.crowding);
                    if firstStage && settings.dualOperator
                        nd = nonDominance(groups, g, settings);
                        [reals, masks, acc] = masrDualOperator(Problem, g.reals, g.masks, nd, ...
                                                               g.gv, pool, acc, settings);
                    elseif ~firstStage && settings.mlpStage && any(Problem.encoding ~= 4) && ...
                           (rand < 1 - Problem.FE / Problem.maxFE) == settings.safe
                        [reals, masks] = masrMLP(Problem, g.reals, g.masks, g.solutions.objs, ...
                                                 g.fronts, g.crowding, g.gv, pool, settings);
                    else
                        masks = masrMaskOperator(g.masks(pool, :), g.gv);
                        reals = masrRealOperator(Problem, g.reals(pool, :));
                    end
                    if firstStage && settings.affinity && any(Problem.encoding ~= 4)
                        [reals, masks] = masrAffinity(reals, masks, settings);
                    end
                    reals(:, Problem.encoding == 4) = 1;
                    g = joined(g, Problem.Evaluation(reals .* masks), reals, masks);

                    select = @EnvironmentalSelection;
                    if ~firstStage && settings.mlpStage
                        select = @(varargin) masrSparseSelection(settings, varargin{:});
                    end
                    places = floor(Problem.N / numel(groups));
                    if isempty(claimed)
                        g = selected(g, select, places);
                        claimed = false(1, Problem.D);
                    else
                        g = selected(g, select, places, sum(g.masks(:, claimed), 2));
                    end
                    [~, champion] = min(mean(g.solutions.objs, 2));
                    claimed = claimed | g.masks(champion, :);
                    groups{k} = g;
                end
                if mod(ceil(Problem.FE / Problem.N), settings.period) == 0
                    groups = mergedOrDivided(Problem, groups);
                end
                parts = each(groups, 'solutions');
                Population = [parts{:}];
            end
        end
    end
end

function nd = nonDominance(groups, g, settings)
% ND: the first front's share of the population, or in the safe variant of the subpopulation g.
    fronts = g.fronts;
    if ~settings.safe
        parts = each(groups, 'solutions');
        everyone = [parts{:}];
        fronts = NDSort(everyone.objs, 1);
    end
    nd = sum(fronts == 1) / numel(fronts);
end

function groups = mergedOrDivided(Problem, groups)
    [~, bestFronts] = SubPopRank(each(groups, 'solutions'));
    [likeness, pair] = SubPopSimility(each(groups, 'solutions'), each(groups, 'masks'));
    places = floor(Problem.N / (numel(groups) + 1));
    if likeness > 0.5
        other = groups{pair(2)};
        groups(pair(2)) = [];
        both = joined(groups{pair(1)}, other.solutions, other.reals, other.masks);
        groups{pair(1)} = selected(both, @EnvironmentalSelection, floor(Problem.N / numel(groups)));
    elseif all(bestFronts == 1) && places > 0
        taken = zeros(1, Problem.D);
        for k = 1 : numel(groups)
            groups{k} = selected(groups{k}, @EnvironmentalSelection, places);
            taken = taken + groups{k}.gv;
        end
        [solutions, reals, masks] = newcomers(Problem, places, taken, false);
        groups{end+1} = founded(solutions, reals, masks);
    end
end

function [solutions, reals, masks] = newcomers(Problem, count, taken, atStart)
% Random solutions whose masks avoid the variables that are taken.
    reals = unifrnd(zeros(count, Problem.D) + Problem.lower, zeros(count, Problem.D) + Problem.upper);
    reals(:, Problem.encoding == 4) = 1;
    masks = zeros(count, Problem.D);
    for row = 1 : count
        if atStart
            masks(row, TournamentSelection(2, ceil(rand * Problem.D), taken)) = 1;
            taken = taken + masks(row, :);
        else
            masks(row, TournamentSelection(2, floor(rand * Problem.D), taken)) = 1;
        end
    end
    solutions = Problem.Evaluation(reals .* masks);
end

function g = founded(solutions, reals, masks)
    g.solutions = solutions;
    g.reals = reals;
    g.masks = masks;
    g = selected(g, @EnvironmentalSelection, size(masks, 1));
    g.gv = UpdateGV(zeros(1, size(masks, 2)), g.masks, g.fronts);
end

function g = joined(g, solutions, reals, masks)
    g.solutions = [g.solutions, solutions];
    g.reals = [g.reals; reals];
    g.masks = [g.masks; masks];
end

function g = selected(g, select, varargin)
    [solutions, g.reals, g.masks, g.fronts, g.crowding] = select(g.solutions, g.reals, g.masks, varargin{:});
    g.solutions = solutions;
end

function values = each(groups, name)
    values = cellfun(@(g) g.(name), groups, 'UniformOutput', false);
end
