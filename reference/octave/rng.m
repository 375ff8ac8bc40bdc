function rng(seed, ~)
% Stand-in: start Octave's MT19937 from the state that MATLAB's rng(seed, 'twister') gives.
% Octave's randn has a stream of its own. It follows the seed, but its numbers are NOT MATLAB's.
    if ischar(seed)
        error('The rng stand-in takes a number, so that a seed gives one result.');
    end
    word = uint64(seed + 5489 * (seed == 0));
    state = ones(625, 1);   % the last entry is a counter: 1 makes the next draw renew the state
    for k = 1 : 624
        state(k) = double(word);
        mixed = bitxor(word, bitshift(word, -30));
        word = bitand(uint64(1812433253) * mixed + uint64(k), uint64(4294967295));
    end
    rand('twister', state);
    randn('twister', seed);
end
