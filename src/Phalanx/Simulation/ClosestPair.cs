using Phalanx.Safety;

namespace Phalanx.Simulation;

/// <summary>Two followers at their closest.</summary>
/// <param name="Distance">How far apart they were.</param>
/// <param name="First">The lower of their numbers.</param>
/// <param name="Second">The higher.</param>
/// <param name="Time">When.</param>
public sealed record Separation(double Distance, int First, int Second, double Time);

/// <summary>
/// Keeps the least distance that a team has had. Only a pair that beats it matters, so each follower searches a grid just that far.
/// That takes time in proportion to their number, and is left out while they keep their places.
/// </summary>
/// <param name="states">Each follower's state, which the caller updates.</param>
/// <param name="positions">The states that make up a place.</param>
/// <param name="isPath">Whether they go straight from one observation to the next, so that a pass between two counts.</param>
internal sealed class ClosestPair(double[][] states, int[] positions, bool isPath = false)
{
    /// <summary>The smallest search, as a share of the largest coordinate, so that cells can be counted in a long.</summary>
    private const double FinestSearch = 1e-12;

    /// <summary>Up to this many followers, comparing all pairs is quicker than the grid.</summary>
    private const int SmallTeam = 8;

    /// <summary>A search goes this many times as far as the least distance so far.</summary>
    private const double Oversearch = 1.5;

    /// <summary>A pass within this share of a step from an observation is that observation.</summary>
    private const double RoundOff = 1e-9;

    private readonly CellGrid _grid = new(states.Length + 1, Math.Min(positions.Length, Vec3.Axes));
    private (double Square, int First, int Second, double Time) _best = (double.PositiveInfinity, 0, 0, 0);

    /// <summary>Where each was at the last search, and the square of a distance that no pair was within then.</summary>
    private readonly double[] _searchedAt = new double[states.Length * positions.Length];
    private double _clearSquare;

    /// <summary>Where each was at the last observation of a path, and when; NaN before the first.</summary>
    private readonly double[] _last = new double[isPath ? states.Length * positions.Length : 0];
    private double _lastTime = double.NaN;

    /// <summary>Null without positions, or without two followers at finite places.</summary>
    public Separation? Closest => _best.First == 0 ? null : new(Math.Sqrt(_best.Square), _best.First, _best.Second, _best.Time);

    /// <summary>Takes in the states as they are now.</summary>
    public void Observe(double time)
    {
        Look(time);
        for (int at = 0; at < _last.Length; at++)
        {
            _last[at] = states[at / positions.Length][positions[at % positions.Length]];
        }

        _lastTime = isPath ? time : double.NaN;
    }

    private void Look(double time)
    {
        if (positions.Length == 0 || states.Length < 2 || _best.Square == 0 || (states.Length > SmallTeam && AreStillApart()))
        {
            return;
        }

        // Followers with successive numbers give a first distance to beat.
        double reach = 0;
        for (int id = 1; id <= states.Length; id++)
        {
            Compare(id == 1 ? states.Length : id - 1, id, time);
            foreach (int j in positions)
            {
                reach = double.MaxNumber(reach, Math.Abs(states[id - 1][j]));
            }
        }

        if (states.Length > SmallTeam)
        {
            Search(reach, time);
            return;
        }

        for (int id = 3; id <= states.Length; id++)
        {
            for (int other = id - 2; other > 0; other--)
            {
                Compare(other, id, time);
            }
        }
    }

    /// <summary>Two followers close in by no more than they have each moved relative to the first.</summary>
    private bool AreStillApart()
    {
        double slack = (Math.Sqrt(_clearSquare) - Math.Sqrt(_best.Square)) / 2;
        double[] first = states[0];
        bool areApart = slack > 0;
        for (int index = 1, at = positions.Length; areApart && index < states.Length; index++)
        {
            double square = 0;
            for (int k = 0; k < positions.Length; k++, at++)
            {
                double move = states[index][positions[k]] - _searchedAt[at] - (first[positions[k]] - _searchedAt[k]);
                square += move * move;
            }

            areApart = square < slack * slack;
        }

        return areApart;
    }

    private void Search(double reach, double time)
    {
        Span<int> firsts = stackalloc int[1 << Vec3.Axes];
        _clearSquare = Oversearch * Oversearch * _best.Square;
        _grid.Reset(Math.Max(Math.Sqrt(_clearSquare) + (2 * LongestMove()), FinestSearch * reach));
        for (int id = 1; id <= states.Length && _best.Square > 0; id++)
        {
            var place = Vec3.At(states[id - 1], positions);
            foreach (int first in _grid.FirstsNear(place, firsts))
            {
                for (int other = first; other >= 0; other = _grid.Next(other))
                {
                    Compare(other, id, time);
                }
            }

            _grid.Add(id, place);
            for (int k = 0; k < positions.Length; k++)
            {
                _searchedAt[((id - 1) * positions.Length) + k] = states[id - 1][positions[k]];
            }
        }
    }

    /// <summary>The farthest that any has moved since the last observation, relative to the first.</summary>
    private double LongestMove()
    {
        double longest = 0;
        for (int id = 2; id <= states.Length && !double.IsNaN(_lastTime); id++)
        {
            longest = double.MaxNumber(longest, Gap(id, 1).Move);
        }

        return Math.Sqrt(longest);
    }

    /// <summary>For the gap g between two, and its change m back to the last observation: g·g, g·m and m·m.</summary>
    private (double Square, double Along, double Move) Gap(int one, int other)
    {
        double square = 0, along = 0, move = 0;
        for (int k = 0, n = positions.Length; k < n; k++)
        {
            double gap = states[one - 1][positions[k]] - states[other - 1][positions[k]];
            double back = double.IsNaN(_lastTime) ? 0 : _last[((one - 1) * n) + k] - _last[((other - 1) * n) + k] - gap;
            (square, along, move) = (square + (gap * gap), along + (gap * back), move + (back * back));
        }

        return (square, along, move);
    }

    private void Compare(int one, int other, double time)
    {
        (double square, double along, double move) = Gap(one, other);
        _clearSquare = square < _clearSquare ? square : _clearSquare;
        if (-along / move is > RoundOff and < 1 - RoundOff and var back)
        {
            (square, time) = (Math.Max(square + (back * along), 0), double.Lerp(time, _lastTime, back));
        }

        if (square < _best.Square)
        {
            _best = (square, Math.Min(one, other), Math.Max(one, other), time);
        }
    }
}
