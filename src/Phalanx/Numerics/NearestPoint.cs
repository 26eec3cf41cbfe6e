namespace Phalanx.Numerics;

/// <summary>
/// Finds the x nearest a given point for which every aᵢ·x ≥ bᵢ, by the dual active-set method of Goldfarb and Idnani. It starts at the
/// point itself and takes in the most violated constraint, letting go of any whose multiplier would turn negative. The active normals
/// stay independent, so repeated and dependent constraints do no harm, and no feasible start is needed.
/// </summary>
internal sealed class NearestPoint(int mostVariables, int mostConstraints)
{
    /// <summary>A constraint may be missed by this share of the size of x.</summary>
    private const double Tolerance = 1e-11;

    /// <summary>A unit normal with less than this outside the span of the active ones depends on them.</summary>
    private const double Dependent = 1e-9;
    private readonly double[] _normals = new double[mostConstraints * mostVariables];
    private readonly double[] _bounds = new double[mostConstraints];
    private readonly int[] _active = new int[mostVariables];
    private readonly double[] _multipliers = new double[mostVariables];

    /// <summary>The active normals as QR: the orthonormal vectors, and each normal's coordinates in them.</summary>
    private readonly double[] _basis = new double[(mostVariables + 1) * mostVariables];
    private readonly double[] _coordinates = new double[(mostVariables + 1) * mostVariables];
    private int _variables;
    private int _count;
    private int _activeCount;
    private bool _isContradictory;

    /// <summary>Starts a problem with no constraint.</summary>
    public void Reset(int variables)
    {
        _variables = variables;
        _count = 0;
        _isContradictory = false;
    }

    /// <summary>Asks that normal·x ≥ bound.</summary>
    public void Require(ReadOnlySpan<double> normal, double bound)
    {
        double length = Dense.Norm(normal);
        if (length == 0)
        {
            _isContradictory |= bound > 0;
            return;
        }

        Dense.SetScaled(Row(_normals, _count), 1 / length, normal);
        _bounds[_count++] = bound / length;
    }

    /// <summary>Moves x to the nearest point that meets the constraints. False if there is none; x then means nothing.</summary>
    public bool Solve(Span<double> x)
    {
        _activeCount = 0;

        // Each round raises the distance, so no active set comes twice. The cap is against round-off.
        for (int round = 0; round <= 10 * (_count + _variables) && !_isContradictory; round++)
        {
            int violated = MostViolated(x);
            if (violated < 0)
            {
                return true;
            }

            if (!TakeIn(violated, x))
            {
                return false;
            }
        }

        return false;
    }

    private Span<double> Row(double[] matrix, int row) => matrix.AsSpan(row * _variables, _variables);

    private int MostViolated(ReadOnlySpan<double> x)
    {
        int worst = -1;
        double most = Tolerance * (1 + Dense.MaxAbs(x));
        for (int i = 0; i < _count; i++)
        {
            double violation = _bounds[i] - Dense.Dot(Row(_normals, i), x);
            if (violation > most)
            {
                most = violation;
                worst = i;
            }
        }

        return worst;
    }

    private bool TakeIn(int constraint, Span<double> x)
    {
        Span<double> shares = stackalloc double[_variables];
        double multiplier = 0;
        while (true)
        {
            double free = Orthogonalize(constraint, _activeCount);
            double full =
                free > 0 ? (_bounds[constraint] - Dense.Dot(Row(_normals, constraint), x)) / (free * free) : double.PositiveInfinity;
            (int leaving, double partial) = FirstToLeave(shares);
            double step = Math.Min(full, partial);
            if (!double.IsFinite(step))
            {
                return false;
            }

            Dense.AddScaled(x, step * free, Row(_basis, _activeCount));
            Dense.AddScaled(_multipliers.AsSpan(0, _activeCount), -step, shares);
            multiplier += step;
            if (full <= partial)
            {
                _active[_activeCount] = constraint;
                _multipliers[_activeCount++] = multiplier;
                return true;
            }

            _activeCount--;
            for (int k = leaving; k < _activeCount; k++)
            {
                _active[k] = _active[k + 1];
                _multipliers[k] = _multipliers[k + 1];
                Orthogonalize(_active[k], k);
            }
        }
    }

    /// <summary>Writes the new normal's share of each active one, and finds the multiplier that they bring to zero first.</summary>
    private (int Place, double Step) FirstToLeave(Span<double> shares)
    {
        (int Place, double Step) first = (-1, double.PositiveInfinity);
        for (int k = _activeCount - 1; k >= 0; k--)
        {
            double rest = Row(_coordinates, _activeCount)[k];
            for (int later = k + 1; later < _activeCount; later++)
            {
                rest -= Row(_coordinates, later)[k] * shares[later];
            }

            shares[k] = rest / Row(_coordinates, k)[k];
            if (shares[k] > Dependent && _multipliers[k] / shares[k] < first.Step)
            {
                first = (k, _multipliers[k] / shares[k]);
            }
        }

        return first;
    }

    /// <summary>
    /// Gram-Schmidt, twice for its accuracy. Returns the length of the normal outside the span of those before this place.
    /// </summary>
    private double Orthogonalize(int constraint, int place)
    {
        Span<double> rest = Row(_basis, place), coordinates = Row(_coordinates, place);
        Row(_normals, constraint).CopyTo(rest);
        coordinates.Clear();
        for (int k = 0; k < 2 * place; k++)
        {
            double along = Dense.Dot(Row(_basis, k % place), rest);
            coordinates[k % place] += along;
            Dense.AddScaled(rest, -along, Row(_basis, k % place));
        }

        double length = Dense.Norm(rest);
        if (length < Dependent || place == _variables)
        {
            return 0;
        }

        Dense.SetScaled(rest, 1 / length, rest);
        coordinates[place] = length;
        return length;
    }
}
