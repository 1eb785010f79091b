// The form and its gradient at a point of a fixed-point line, in that line's enlarged frame.

fn jet_at(line: FixedLine, parameter: Fixed) -> Jet {
    var variables = fixed_point_at(line, parameter);
    let point = rounded_point(variables);
    if largest(point) >= LARGEST_COORDINATE {
        return Jet();
    }
    var factors = vec3(1.0);
    for (var axis = 0; axis < 3; axis++) {
        if is_even(u32(axis)) {
            variables[axis] = fixed_times_plus(variables[axis], variables[axis], Fixed());
            factors[axis] = point[axis];
        }
    }
    var sums = vec4(0.0);
    var next = 0u;
    var left = 4u;
    loop {
        sums = vec4(sums.yzw, rounded(run_at(variables, line.zoom, &next)) * (1.0 / FIXED_GAIN));
        left--;
        if left == 0u {
            break;
        }
    }

    // A derivative's coefficients are up to `degree` times the form's, and so are some of its errors.
    let errors = fixed_error(shape.jet_operations, largest(point)) * vec2(1.0, f32(shape.degree) * LARGEST_COORDINATE);
    return jet_of(point, line.slack, line.zoom, sums * vec4(1.0, factors), errors);
}

// The polynomial whose steps start at `next`.
fn run_at(variables: array<Fixed, 3>, zoom: i32, next: ptr<function, u32>) -> Fixed {
    var total = Fixed();
    var ended = 0u;
    loop {
        var row = Fixed();
        loop {
            var column = Fixed();
            loop {
                let step = program[*next];
                *next += 1u;
                ended = rules_ended(step);
                column = fixed_times_plus(column, variables[2], coefficient_of(step, zoom));
                if ended >= 1u {
                    break;
                }
            }
            row = fixed_times_plus(row, variables[1], column);
            if ended >= 2u {
                break;
            }
        }
        total = fixed_times_plus(total, variables[0], row);
        if ended == 3u {
            break;
        }
    }
    return total;
}

fn heading_of(line: FixedLine) -> vec3<f32> {
    return rounded_point(line.direction) * (1.0 / LEVER);
}
