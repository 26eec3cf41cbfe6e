namespace Phalanx.Offline;

/// <summary>The smallest change of a state from row to row: the step of its sensor, if that is quantised.</summary>
internal static class Quantum
{
    /// <summary>A change of over so many steps is a leap.</summary>
    public const double Leap = 3.5;

    /// <summary>0 if the state never changes.</summary>
    public static double Of(IEnumerable<Stretch> stretches, int state)
    {
        double smallest = 0;
        foreach ((Track track, int first, int last) in stretches)
        {
            for (int row = first + 1; row <= last; row++)
            {
                double change = track.Change(row, state);
                smallest = change > 0 && (smallest == 0 || change < smallest) ? change : smallest;
            }
        }

        return smallest;
    }
}
