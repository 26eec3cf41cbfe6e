using Phalanx.Numerics;

namespace Phalanx.Stages.Safety;

/// <summary>The inputs that meet a list of barriers. Each runs from -1 to 1 over its range.</summary>
internal sealed class SafeInputs(int inputs, int mostBarriers)
{
    /// <summary>A concession weighs this many times a like change of the command.</summary>
    public const double ConcessionWeight = 100;

    private readonly NearestPoint _solver = new(inputs + 1, mostBarriers + (2 * inputs) + 1);
    private readonly double[] _normals = new double[mostBarriers * inputs];
    private readonly (double Least, double Recovery, double Shortfall)[] _terms = new (double, double, double)[mostBarriers];
    private int _count;

    /// <summary>What may be given up when the barriers cannot all be met.</summary>
    public enum Concession
    {
        None,

        /// <summary>A share of each barrier's <see cref="Barrier.Recovery"/>.</summary>
        Recovery,

        /// <summary>Whatever it takes, of each in proportion to its softness.</summary>
        Anything,
    }

    public void Clear() => _count = 0;

    /// <summary>Adds a barrier on a point's motion.</summary>
    public void Add(Mobility point, in Barrier barrier, double softness = 1)
    {
        for (int l = 0; l < inputs; l++)
        {
            _normals[(_count * inputs) + l] = barrier.Normal.Dot(point.Pushes[l]);
        }

        double shortfall = barrier.Normal.Length * point.Authority * softness;
        _terms[_count++] = (barrier.Least - barrier.Normal.Dot(point.Coasting), barrier.Recovery, shortfall);
    }

    public bool Contains(ReadOnlySpan<double> wanted)
    {
        bool contains = true;
        for (int k = 0; k < _count && contains; k++)
        {
            contains = !(Dense.Dot(wanted, _normals.AsSpan(k * inputs)) < _terms[k].Least);
        }

        return contains;
    }

    /// <summary>The nearest inputs that meet the barriers. One variable more, which is dear, buys the concession.</summary>
    public bool Project(ReadOnlySpan<double> wanted, Concession concession, Span<double> nearest)
    {
        Span<double> row = stackalloc double[inputs + 1];
        _solver.Reset(row.Length);
        for (int l = 0; l < 2 * inputs; l++)
        {
            row[l / 2] = l % 2 == 0 ? 1 : -1;
            _solver.Require(row, -1);
            row[l / 2] = 0;
        }

        row[^1] = -1;
        _solver.Require(row, concession == Concession.Recovery ? -ConcessionWeight : double.NegativeInfinity);
        for (int k = 0; k < _count; k++)
        {
            (double least, double recovery, double shortfall) = _terms[k];
            _normals.AsSpan(k * inputs, inputs).CopyTo(row);
            row[^1] = (concession == Concession.None ? 0 : concession == Concession.Recovery ? recovery : shortfall) / ConcessionWeight;
            _solver.Require(row, least);
        }

        nearest.Clear();
        wanted.CopyTo(nearest);
        return _solver.Solve(nearest);
    }
}
