function last = end(population, position, count)
    sizes = [size(population.filled), ones(1, count)];
    if position < count
        last = sizes(position);
    else
        last = prod(sizes(position : end));
    end
end
