using Phalanx.Control;
using Phalanx.Games;
using Phalanx.Numerics;
using Phalanx.Offline;

#nullable enable

namespace Phalanx.Tests.Plants;

/// <summary>
/// A random linear plant on a test bench, with a random delay, lag, noise, rate of logging, holding of samples and feedback. It is
/// simulated exactly, in ticks of a tenth of a row, by none of the code that fits or tests a delay.
/// </summary>
internal sealed class LoggedPlant
{
    private const int Ticks = 10;
    private const double Limit = 30;
    private readonly SeededRandom _random;
    private readonly double[] _a;
    private readonly double[] _b;
    private readonly int _delayTicks;
    private readonly double _lag;
    private readonly double _fastest;
    private readonly double _slowest;
    private readonly double _push;
    private double[] _spread;

    public LoggedPlant(int seed)
    {
        _random = new(seed, "logged plant");
        States = 1 + (int)(4 * _random.Uniform());
        Inputs = States > 1 && Chance(0.4) ? 2 : 1;
        IsUnstable = Chance(0.3);
        _fastest = LogUniform(0.01, 100);
        _slowest = _fastest / 8;
        _spread = [.. Enumerable.Range(0, States).Select(_ => LogUniform(0.1, 10))];
        _a = Drift();
        _b = [.. Enumerable.Range(0, States * Inputs).Select(at => _fastest * _spread[at / Inputs] * _random.Normal())];
        Period = LogUniform(0.02, 1.5) / _fastest;
        HeldRows = Chance(0.25) ? Math.Min(2 + (int)(7 * _random.Uniform()), (int)(1.5 / (_fastest * Period))) : 1;
        _delayTicks = Chance(0.7) ? (int)(Ticks * _random.Uniform(0, 1) / (_fastest * Period)) : 0;
        _lag = Chance(0.4) ? LogUniform(0.05, 1) / _fastest : 0;
        Noise = LogUniform(1e-3, 0.1);
        _push = Chance(0.3) ? LogUniform(0.01, 0.1) : 0;
        HasFeedback = IsUnstable || Chance(0.4);
        Probe = HasFeedback && Chance(0.2) ? LogUniform(1e-4, 0.1) : 1;
    }

    public int States { get; }

    public int Inputs { get; }

    public bool IsUnstable { get; }

    public bool HasFeedback { get; }

    public double Period { get; }

    public int HeldRows { get; }

    /// <summary>As a share of each state's spread under the full probe.</summary>
    public double Noise { get; }

    /// <summary>The probe's size, as a share of the full one. Only the full one counts as enough excitation.</summary>
    public double Probe { get; }

    public Latency Latency => new(_delayTicks * Period / Ticks, _lag);

    /// <summary>What is learned from its log with the default options; null if no gain was found to log it under.</summary>
    public OfflineResult? Learn()
    {
        int rows = (int)Math.Max(LogUniform(500, 3000), 100 * HeldRows);
        double[]? gain = HasFeedback ? Regulators().FirstOrDefault(Holds) : new double[States * Inputs];
        if (gain is null)
        {
            return null;
        }

        Track clean = Record(gain, rows, probe: 1, noise: 0);
        _spread = [.. Enumerable.Range(0, States)
            .Select(j => Math.Sqrt(Enumerable.Range(0, rows).Average(row => Math.Pow(clean.State(row)[j], 2))))];
        Track log = Record(gain, rows, Probe, Noise);
        double limit = Limit * Enumerable.Range(0, rows).Max(row => Dense.MaxAbs(clean.Input(row)));
        return OfflineResult.Learn(new([log]), new(new(States), [.. Enumerable.Repeat(new InputRange(-limit, limit), Inputs)]));
    }

    /// <summary>Whether the saved controller, run frozen on this plant with its latency and held samples, brings it to rest.</summary>
    public bool IsStabilisedBy(OfflineResult learned, double gainFactor = 1)
    {
        SavedController saved = learned.Design!.Save();
        saved = saved with { Gain = [.. saved.Gain.Select(row => row.Select(entry => gainFactor * entry).ToArray())] };
        AgentSetup setup = new() { States = States, InputRange = learned.Options.InputRange, Period = Period };
        AgentController controller = AgentController.Frozen(setup, saved);
        LeaderBeacon leader = new(States, Inputs, Period);
        return ComesToRest((row, state) =>
        {
            controller.Observe(new Measurement(row, state, learned.Fit.Model.B));
            return controller.Step(leader.Announce(row, learned.Design.Point.State)).ToArray();
        }, duration: 400 / _slowest);
    }

    private bool Chance(double share) => _random.Uniform() < share;

    private double LogUniform(double low, double high) => low * Math.Pow(high / low, _random.Uniform());

    /// <summary>Real and oscillating modes, the first of them unstable if any is, mixed by random shears and scaled.</summary>
    private double[] Drift()
    {
        int n = States;
        double[] a = new double[n * n];
        for (int i = 0; i < n; i++)
        {
            bool grows = IsUnstable && i == 0;
            double rate = i == 0 && !grows ? _fastest : LogUniform(_slowest, _fastest);
            if (i + 1 < n && Chance(0.5))
            {
                double damping = grows ? -LogUniform(0.03, 0.3) : LogUniform(0.05, 0.9);
                a[(i * n) + i + 1] = rate;
                a[((i + 1) * n) + i] = -rate;
                a[((i + 1) * n) + i + 1] = -2 * damping * rate;
                i++;
            }
            else
            {
                a[(i * n) + i] = grows ? rate / 2 : -rate;
            }
        }

        for (int shear = 0; shear < n && n > 1; shear++)
        {
            int other = (shear + 1) % n;
            double factor = _random.Uniform(-0.7, 0.7);
            Dense.AddScaled(a.AsSpan(shear * n, n), factor, a.AsSpan(other * n, n));
            for (int i = 0; i < n; i++)
            {
                a[(i * n) + other] -= factor * a[(i * n) + shear];
            }
        }

        return [.. a.Select((entry, at) => entry * _spread[at / n] / _spread[at % n])];
    }

    private IEnumerable<double[]> Regulators()
    {
        double[] q = [.. _a.Select((_, at) => at / States == at % States ? 0.1 / Math.Pow(_spread[at % States], 2) : 0)];
        return new DelayedRegulator(_a, _b, q, [.. Enumerable.Repeat(1.0, Inputs)]).SofterGains().Take(12);
    }

    private bool Holds(double[] gain) => ComesToRest((_, state) => Feedback(gain, state), duration: 60 / _slowest);

    private double[] Feedback(double[] gain, double[] state)
    {
        double[] input = new double[Inputs];
        Dense.AddProduct(input, -1, gain, state);
        return input;
    }

    /// <summary>
    /// From a tenth of each state's spread, it must end within one spread, and move by under a hundredth in the last fifth.
    /// </summary>
    private bool ComesToRest(Func<int, double[], double[]> control, double duration)
    {
        double[][] states = [.. Run([.. _spread.Select(spread => 0.1 * spread)], control, noise: 0, push: 0).Take((int)(duration / Period))
            .Select(row => row.State)];
        return Enumerable.Range(0, States).All(j => Math.Abs(states[^1][j]) < _spread[j]
            && states[^(states.Length / 5)..].All(state => Math.Abs(state[j] - states[^1][j]) < 0.01 * _spread[j]));
    }

    private Track Record(double[] gain, int rows, double probe, double noise)
    {
        double[] steps = new double[Inputs];
        double chanceOfStep = Math.Min(_fastest * Period * LogUniform(0.2, 2), 1);
        double[] Control(int row, double[] state)
        {
            steps = [.. steps.Select(step => Chance(chanceOfStep) ? probe * _random.Uniform(-1, 1) : step)];
            return [.. Feedback(gain, state).Zip(steps, (feedback, step) => feedback + step)];
        }

        Track track = new(States, Inputs);
        foreach ((double[] state, double[] input) in Run(new double[States], Control, noise, _push).Take(rows))
        {
            track.Add(track.Count * Period, track.Count + 2, [.. state, .. input]);
        }

        return track;
    }

    /// <summary>
    /// Each row's reading and command. The push is white noise through B, of so many times the probe's size in a time constant.
    /// </summary>
    private IEnumerable<(double[] State, double[] Input)> Run(
        double[] start, Func<int, double[], double[]> control, double noise, double push)
    {
        int size = States + Inputs;
        double[] a = new double[size * size], b = new double[size * Inputs], state = [.. start, .. new double[Inputs]], reading = [];
        for (int i = 0; i < States; i++)
        {
            _a.AsSpan(i * States, States).CopyTo(a.AsSpan(i * size));
            _b.AsSpan(i * Inputs, Inputs).CopyTo(_lag > 0 ? a.AsSpan((i * size) + States) : b.AsSpan(i * Inputs));
        }

        for (int i = States; i < size && _lag > 0; i++)
        {
            a[(i * size) + i] = -1 / _lag;
            b[(i * Inputs) + i - States] = 1 / _lag;
        }

        SampledLoop tick = new(size, Inputs, Period / Ticks);
        tick.SetPlant(a, b);
        Queue<double[]> underWay = new(Enumerable.Repeat(new double[Inputs], _delayTicks));
        for (int row = 0; ; row++)
        {
            reading = row % HeldRows > 0
                ? reading
                : [.. _spread.Select((spread, j) => state[j] + (noise > 0 ? noise * spread * _random.Normal() : 0))];
            double[] command = control(row, reading);
            yield return (reading, command);
            for (int k = 0; k < Ticks; k++)
            {
                underWay.Enqueue(command);
                double[] next = new double[size];
                Dense.AddProduct(next, 1, tick.Transition, state);
                Dense.AddProduct(next, 1, tick.HeldInput, underWay.Dequeue());
                if (push > 0)
                {
                    Dense.AddProduct(next.AsSpan(0, States), push * Math.Sqrt(Period / Ticks / _fastest), _b,
                        [.. command.Select(_ => _random.Normal())]);
                }

                state = next;
            }
        }
    }
}
