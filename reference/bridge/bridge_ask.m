function answer = bridge_ask(varargin)
% Send matrices to Python, and wait for those of its answer. The first says what is asked for: 0 the
% set-up, 1 an evaluation, 2 leave to go on after a generation.
% A file holds doubles: their count, and then each matrix's rows, columns and values.
    persistent turn
    if isempty(turn)
        turn = 0;
    end
    turn = turn + 1;
    start = sprintf('%s/%d.', getenv('MASR_EXCHANGE'), turn);
    numbers = [];
    for k = 1 : nargin
        matrix = full(double(varargin{k}));
        numbers = [numbers; size(matrix, 1); size(matrix, 2); matrix(:)];
    end
    if any(imag(numbers))
        error('A solution has complex values.');
    end
    file = fopen([start, 'question'], 'w');
    fwrite(file, [numel(numbers); real(numbers)], 'double');
    fclose(file);

    wait = 2e-4;
    file = -1;
    while file < 0
        pause(wait);
        wait = min(1.3 * wait, 0.05);
        file = fopen([start, 'answer'], 'r');
    end
    numbers = fread(file, Inf, 'double');
    fclose(file);
    answer = {};
    at = 2;
    while at <= numel(numbers)
        shape = numbers(at : at + 1)';
        answer{end + 1} = reshape(numbers(at + 2 : at + 1 + prod(shape)), shape);
        at = at + 2 + prod(shape);
    end
end
