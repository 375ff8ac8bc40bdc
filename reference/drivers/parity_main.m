function parity_main(requestFile, replyFile)
% Answer a batch of requests, each a driver's name and a struct of inputs, from one seeded stream each.
% Only the folders that a request names are on the path, because PlatEMO's helper names collide.
    global PARITY_STAND_INS
    loaded = load(requestFile);
    [interpreter, stand_ins] = parity_interpreter();
    PARITY_STAND_INS = double(stand_ins);
    for k = 1 : numel(loaded.folders)
        addpath(loaded.folders{k});
    end
    replies = cell(1, numel(loaded.requests));
    for k = 1 : numel(loaded.requests)
        request = loaded.requests{k};
        try
            rng(request.seed, 'twister');
            reply = feval(request.driver, request);
            reply.next_rand = rand;
        catch failure
            reply = struct('failure', sprintf('%s (in %s, line %d)', failure.message, ...
                           failure.stack(1).file, failure.stack(1).line));
        end
        replies{k} = reply;
    end
    save(replyFile, 'replies', 'interpreter', '-v7');
end
