using Phalanx.Numerics;

namespace Phalanx.Stages.Monitoring;

/// <summary>
/// A generalised likelihood-ratio test for a step in each unexplained input, at a few ages: a large step shows at once, and a small one
/// once enough noise has averaged out. The estimate of the step is linear in the data, so all that could cause one without an attack is
/// bounded on its own: noise, a wrong gain, a late command, and a slope that changes.
/// </summary>
internal sealed class StepTest(int states, int inputs)
{
    /// <summary>The samples that the test looks back on.</summary>
    public const int Length = 64;

    /// <summary>The share of a change in the command that may be a wrong gain, and the share of a period by which it may be late.</summary>
    private const double GainError = 0.2, Lateness = 0.5;

    /// <summary>What the estimates have varied by beyond the noise rests on few samples, and counts this many times.</summary>
    private const double Sampling = 2;

    /// <summary>A step of this many times the noise shows to a young filter. The oldest would find one in wavy motion too.</summary>
    private const double PlainStep = 16;

    /// <summary>A step is sought in one of so many steps of its age, and its estimate's variance is kept over so many ages.</summary>
    private const int PerAge = 8;

    private static readonly StepFilter[] Bank = [new(before: 4, age: 1), new(before: 8, age: 8), new(Length / 2, age: Length / 2)];

    // Read here, the filters are worked out before the first step, which must not allocate.
    private readonly StepFilter[] _filters = Bank;
    private readonly History _history = new((3 * inputs) + states, Length + 1);
    private readonly Level[] _levels = new Level[inputs * Bank.Length];
    private readonly long[] _forgottenAt = new long[inputs];
    private long _samples;

    /// <summary>Begins a step. <see cref="Find"/> must follow for each input.</summary>
    public void Next(Vec state)
    {
        _samples++;
        _history.Advance();
        for (int j = 0; j < states; j++)
        {
            _history[(3 * inputs) + j][^1] = state[j];
        }
    }

    /// <summary>
    /// Takes in an input's sample, how wrong its slopes may be, and a factor on the variance. Returns the age of a step in it, or 0.
    /// </summary>
    public int Find(int input, in Sample sample, ReadOnlySpan<double> slopes, double caution)
    {
        Span<double> unexplained = _history[input];
        unexplained[^1] = sample.Unexplained;
        _history[inputs + input][^1] = sample.Command;
        _history[(2 * inputs) + input][^1] = sample.Modelled;
        int age = 0;
        for (int k = 0; k < _filters.Length; k++)
        {
            StepFilter filter = _filters[k];
            ref Level level = ref _levels[(input * _filters.Length) + k];
            if (_samples - _forgottenAt[input] < filter.Length || (level.Wait = Math.Max(level.Wait - 1, 0)) > 0)
            {
                continue;
            }

            double square = Square(filter.Apply(unexplained)), noise = filter.NoiseGain * sample.Noise;
            double variance = caution * (noise + (Sampling * Math.Max(level.Before - noise, 0)));
            double bound = (Square(FalseAlarms.Deviations) * variance) + Square(sample.Floor);
            bool isFound = square > bound && age == 0 && Suits(filter, square, sample)
                && square > bound + FromMotion(filter, input, slopes) && filter.Explains(unexplained, sample.Noise);
            age = isFound ? filter.Age : age;
            Remember(ref level, filter, isFound ? level.Power : square);
        }

        return age;
    }

    /// <summary>Makes the test pass over an input's samples so far, so that a step is neither found twice nor taken for usual.</summary>
    public void Forget(int input) => _forgottenAt[input] = _samples;

    /// <summary>The mean of an unexplained input just before a step of some age.</summary>
    public double LevelBefore(int input, int age)
    {
        double sum = 0;
        foreach (double value in _history[input][..^age][^(Length / 4)..])
        {
            sum += value;
        }

        return sum / (Length / 4);
    }

    private static double Square(double value) => value * value;

    /// <summary>Whether a filter knows what is usual, and is the one for a step of this square.</summary>
    private bool Suits(StepFilter filter, double square, in Sample sample) =>
        _samples > Length + (2 * filter.Length) && filter.Age >= sample.Gap
        && (filter != _filters[^1] || square < Square(PlainStep) * sample.Noise || sample.Gap > _filters[^2].Age);

    /// <summary>The memory lengthens as the run goes on, so that the first approach is soon forgotten.</summary>
    private void Remember(ref Level level, StepFilter filter, double square)
    {
        level.Wait = (filter.Age + PerAge - 1) / PerAge;
        long memory = Math.Clamp(_samples / 4, Length + filter.Age, Length + (PerAge * filter.Age));
        level.Power += (square - level.Power) * level.Wait / Math.Min(_samples - filter.Length + level.Wait, memory);
        if ((level.Unread += level.Wait) >= filter.Length)
        {
            (level.Before, level.Pending, level.Unread) = (level.Pending, level.Power, 0);
        }
    }

    /// <summary>The square of the step that the machine's own motion could feign in an input.</summary>
    private double FromMotion(StepFilter filter, int input, ReadOnlySpan<double> slopes)
    {
        ReadOnlySpan<double> commands = _history[inputs + input];
        double command = filter.Apply(commands), late = command - filter.Apply(commands[..^1]);

        // A bend in the model's own drift, as at the edge of its data, is no sign that the machine did anything.
        double sum = Square(GainError * command) + Square(Lateness * late) + Square(2 * filter.Apply(_history[(2 * inputs) + input]));

        // The older a step, the better its own shape tells it from a bend.
        for (int j = 0; j < states; j++)
        {
            sum += Square(filter.BendGain * slopes[j] * Travel(_history[(3 * inputs) + j][^filter.Length..])) / filter.Age;
        }

        return sum;
    }

    private static double Travel(ReadOnlySpan<double> signal)
    {
        double low = double.PositiveInfinity, high = double.NegativeInfinity;
        foreach (double value in signal)
        {
            low = Math.Min(low, value);
            high = Math.Max(high, value);
        }

        return high - low;
    }

    /// <summary>What is known of one input at one step, in its own units.</summary>
    /// <param name="Unexplained">What, added to the command, would explain the motion beyond the model.</param>
    /// <param name="Command">The command as it acted.</param>
    /// <param name="Modelled">The model's own drift.</param>
    /// <param name="Noise">The variance of the white noise whose differences are in <paramref name="Unexplained"/>.</param>
    /// <param name="Floor">The least step that counts.</param>
    /// <param name="Gap">The length of a recent gap in the readings. What it missed shows at once, so no younger step is sought.</param>
    public readonly record struct Sample(double Unexplained, double Command, double Modelled, double Noise, double Floor, int Gap);

    private struct Level
    {
        /// <summary>The running mean square of an estimate, and two readings of it. The older is from before the samples in view.</summary>
        public double Power, Pending, Before;

        /// <summary>The steps until the next estimate, and those since the last reading.</summary>
        public int Wait, Unread;
    }
}
