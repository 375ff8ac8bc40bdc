function bridge_main()
% Run the algorithm MASR_ALGORITHM on the problem that masr_repro/algorithms/platemo serves.
% With no algorithm, only say which interpreter this is.
    try
        [interpreter, no_statistics] = parity_interpreter();
        stand_ins = {'kmeans', 'fcm'};
        stand_ins = stand_ins(~cellfun(@clusters, stand_ins));
        note('interpreter', sprintf('%s\n%d\n%s', interpreter, no_statistics, strjoin(stand_ins)));
        if ~isempty(getenv('MASR_ALGORITHM'))
            set_path(stand_ins);
            solve(getenv('MASR_ALGORITHM'));
        end
    catch failure
        text = '';
        for k = 1 : numel(failure.stack)
            text = [text, sprintf('%d\t%s\t', failure.stack(k).line, failure.stack(k).file)];
        end
        note('missing', strjoin(missing_names(failure.message)));
        note('failure', sprintf('%s\n%s\n%s', failure.identifier, text, failure.message));
    end
end

function works = clusters(name)
% Tell whether a toolbox's kmeans or fcm can be used. Only a call tells, since it needs a licence.
    works = ~exist('OCTAVE_VERSION', 'builtin');
    if works
        try
            [~, ~] = feval(name, [0 0; 0 1; 9 0; 9 1], 2);
        catch
            works = false;
        end
    end
end

function names = missing_names(message)
% Return the quoted names that are no function or class. That holds in any language of the message.
    names = regexp(message, '(?<='')[A-Za-z][\w.]*(?='')', 'match');
    names = names(cellfun(@(name_) isempty(which(name_)), names));
end

function set_path(stand_ins)
% An algorithm may borrow from any other. Those go last, as some have a TournamentSelection or fcm.
    ours = fileparts(fileparts(mfilename('fullpath')));
    root = getenv('MASR_PLATEMO');
    % Copies of the stand-ins that are needed go before any toolbox, and behind the algorithm's own.
    copies = fullfile(getenv('MASR_EXCHANGE'), 'stand_ins');
    mkdir(copies);
    for k = 1 : numel(stand_ins)
        name = [stand_ins{k}, '.m'];
        note(fullfile('stand_ins', name), fileread(fullfile(ours, 'toolbox', name)));
    end
    addpath(copies);
    addpath(genpath(fullfile(root, 'Algorithms')), '-end');
    addpath(fullfile(root, 'Algorithms', 'Utility functions'), fullfile(root, 'Problems'), ...
            fullfile(root, 'Metrics'));
    addpath(genpath(getenv('MASR_FOLDER')));
    if exist('OCTAVE_VERSION', 'builtin')
        addpath(fullfile(ours, 'octave'));
        if ~isempty(getenv('MASR_USES_ALL'))   % only then, since they slow every sum and max
            addpath(fullfile(ours, 'octave_all'));
        end
    end
end

function solve(name)
    setup = bridge_ask(0);
    [sizes, encoding, lowest, highest, given] = setup{:};
    parameters = num2cell(given);
    parameters(isnan(given)) = {[]};
    problem = parity_new('Problem', 'BridgeProblem', 'M', sizes(1), 'N', sizes(2), ...
                         'maxFE', sizes(3), 'parameter', {encoding, lowest, highest});
    algorithm = parity_new('Algorithm', name, 'parameter', parameters, 'save', 1, ...
                           'outputFcn', @(running, ~) report(running));
    rng(sizes(4), 'twister');
    algorithm.Solve(problem);
end

function report(algorithm)
    population = algorithm.result{end};
    bridge_ask(2, algorithm.result{end, 1}, population.decs, population.objs, population.cons);
end

function note(name, text)
    file = fopen(fullfile(getenv('MASR_EXCHANGE'), name), 'w', 'native', 'UTF-8');
    fprintf(file, '%s', text);
    fclose(file);
end
