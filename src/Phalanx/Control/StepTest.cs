using Phalanx.Numerics;

namespace Phalanx.Control;

/// <summary>
/// Tests for a step in the unexplained input by its shape, so that it needs little allowance for the machine's motion. A straight line is
/// fitted to each half of the last steps. A step leaves a gap between the two; a kink in the drift leaves a bend.
/// </summary>
internal sealed class StepTest(int states, int inputs)
{
    private const int Half = 32, Length = 2 * Half;

    /// <summary>The gap must be this many standard deviations, and this share of what the bend amounts to over a half.</summary>
    private const double Deviations = 6.5, GapToBend = 0.6;

    /// <summary>
    /// A step of more than this many times one sample's noise shows at once to a <see cref="ChangeTest"/>. A gap that large which shows
    /// only here is a smooth rise.
    /// </summary>
    private const double PlainStep = 12;

    /// <summary>
    /// Sharp bends in the drift leave a gap too: these shares of what wrong slopes could add over the window, and of what the unexplained
    /// input was already rising by in a half.
    /// </summary>
    private const double BendShare = 0.05, TrendShare = 0.4;
    private static readonly double[] Trend = Kernel(2), Gap = Kernel(3), Bend = Kernel(4);

    /// <summary>The variance of the gap, for differences of white noise of variance 1.</summary>
    private static readonly double NoiseGain = Gap.Prepend(0).Zip(Gap.Append(0), (a, b) => (a - b) * (a - b)).Sum();

    /// <summary>Each signal is written twice, a length apart, so that its last samples always lie in a row.</summary>
    private readonly double[] _history = new double[2 * inputs * 2 * Length];
    private readonly Level[] _levels = new Level[inputs];

    /// <summary>The state at the last two multiples of a half.</summary>
    private readonly double[] _places = new double[2 * states];
    private long _samples;

    /// <summary>Takes in [unexplained input, command, state], and the variance of the white noise whose differences are in each of the first.</summary>
    public bool Update(ReadOnlySpan<double> sample, ReadOnlySpan<double> slopes, ReadOnlySpan<double> noise, ReadOnlySpan<double> floor)
    {
        int at = (int)(_samples++ % Length);
        for (int signal = 0; signal < 2 * inputs; signal++)
        {
            _history[(2 * Length * signal) + at] = _history[(2 * Length * signal) + at + Length] = sample[signal];
        }

        // A gap lasts for several steps, so every fourth is enough.
        bool hasStepped = false;
        for (int l = 0; l < inputs && _samples >= Length && _samples % 4 == 0; l++)
        {
            ref Level level = ref _levels[l];
            ReadOnlySpan<double> unexplained = _history.AsSpan((2 * Length * l) + at + 1, Length);
            double gap = Math.Abs(Dense.Dot(Gap, unexplained));
            double excess = gap - floor[l] - (Deviations * Math.Sqrt(Math.Max(level.Before, NoiseGain * noise[l])));
            excess -= excess > 0 ? TrendShare * Half * Math.Abs(Dense.Dot(Trend, unexplained)) : 0;
            for (int j = 0; j < states && excess > 0; j++)
            {
                excess -= BendShare * slopes[(l * states) + j] * Math.Abs(sample[(2 * inputs) + j] - _places[j]);
            }

            hasStepped |= excess > 0 && _samples > 3 * Length && gap < PlainStep * Math.Sqrt(2 * noise[l])
                && gap > GapToBend * Half * Math.Abs(Dense.Dot(Bend, unexplained))
                && excess > CommandsShare(_history.AsSpan((2 * Length * (inputs + l)) + at + 1, Length));
            level.Power += ((gap * gap) - level.Power) * 4 / Length;
            if (_samples % Half == 0)
            {
                level.Before = level.Earlier;
                level.Earlier = level.Pending;
                level.Pending = level.Power;
            }
        }

        if (_samples % Half == 0)
        {
            Array.Copy(_places, states, _places, 0, states);
            sample[(2 * inputs)..].CopyTo(_places.AsSpan(states));
        }

        return hasStepped;
    }

    /// <summary>The gap that a wrong gain could leave, or a command that comes late by part of a step.</summary>
    private static double CommandsShare(ReadOnlySpan<double> commands)
    {
        double jump = 0, squares = 0;
        for (int k = 1; k < commands.Length; k++)
        {
            jump = Math.Max(jump, Math.Abs(commands[k] - commands[k - 1]));
            squares += (commands[k] - commands[k - 1]) * (commands[k] - commands[k - 1]);
        }

        // Jumps that do not stand out of the others are noise, which the threshold already allows for.
        return (ChangeTest.GainError * Math.Abs(Dense.Dot(Gap, commands)))
            + (ChangeTest.Lateness * Math.Max(jump - (4 * Math.Sqrt(squares / commands.Length)), 0));
    }

    /// <summary>
    /// The weights that give one coefficient of a fit of 1, t, t²/2, t₊ and t₊²/2 to the running sum of the input, where the noise is white.
    /// </summary>
    private static double[] Kernel(int coefficient)
    {
        static double[] Terms(int t) => [1, t, t * t / 2.0, Math.Max(t, 0), Math.Max(t, 0) * t / 2.0];
        double[][] rows = [.. Enumerable.Range(-Half, Length + 1).Select(Terms)];
        double[] normal = [.. Enumerable.Range(0, 25).Select(at => rows.Sum(row => row[at / 5] * row[at % 5]))], unit = new double[5];
        Cholesky cholesky = new(5);
        cholesky.Factor(normal, 5);
        unit[coefficient] = 1;
        cholesky.Solve(unit);
        return [.. Enumerable.Range(1, Length).Select(first => rows.Skip(first).Sum(row => Dense.Dot(row, unit)))];
    }

    /// <summary>The running mean square of the gap, and three older readings of it.</summary>
    private record struct Level(double Power, double Pending, double Earlier, double Before);
}
