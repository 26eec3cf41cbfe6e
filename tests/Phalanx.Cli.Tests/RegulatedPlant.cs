using Phalanx.Numerics;

#nullable enable

namespace Phalanx.Cli.Tests;

/// <summary>
/// A random linear plant under its own feedback, most often with an integrator, that follows a reference against a load which is not
/// logged. The load wanders, steps or swings, at the input or on a rate. It is simulated exactly, by none of the code that fits.
/// </summary>
internal sealed class RegulatedPlant
{
    private readonly SeededRandom _random;
    private readonly double _pace, _loadTime, _noise;
    private readonly int _loadKind;

    public RegulatedPlant(int seed)
    {
        _random = new(seed, "regulated plant");
        States = 1 + (int)(3 * _random.Uniform());
        _pace = LogUniform(0.1, 30);
        double sign = _random.Uniform() < 0.2 ? -0.5 : 1, damping = _pace * LogUniform(0.2, 2), third = _pace * LogUniform(1, 3);
        double[] a = States switch
        {
            1 => [-sign * _pace],
            2 => [0, 1, -sign * _pace * _pace, -damping],
            _ => [0, 1, 0, -sign * _pace * _pace, -damping, _pace * _pace, 0, 0, -third],
        };
        double[] units = [.. Enumerable.Range(0, States).Select(_ => LogUniform(0.01, 100))];
        A = [.. a.Select((entry, at) => entry * units[at / States] / units[at % States])];
        B = new double[States];
        InputUnit = LogUniform(0.01, 100);
        B[^1] = (States == 1 ? _pace : States == 2 ? _pace * _pace : third) * units[^1] / InputUnit;
        Period = LogUniform(0.02, 0.1) / _pace;
        IsExciting = _random.Uniform() < 0.8;
        _loadKind = (int)(4 * _random.Uniform());
        _loadTime = LogUniform(2, 30) / _pace;
        LoadSize = _loadKind == 0 ? 0 : LogUniform(0.05, 0.6);
        _noise = LogUniform(1e-3, 0.02);
        Units = units;
    }

    public int States { get; }

    public double[] A { get; }

    public double[] B { get; }

    public double Period { get; }

    /// <summary>Whether the reference steps by about 1. Otherwise it steps by 0.001 to 0.1, under the same load.</summary>
    public bool IsExciting { get; }

    /// <summary>The load's usual size, as a share of what the largest exciting reference asks.</summary>
    public double LoadSize { get; }

    /// <summary>The input that holds the first state at about one of its units.</summary>
    public double InputUnit { get; }

    private double[] Units { get; }

    /// <summary>The readings and the command of each row, for one run. All runs have the same plant, and their own gains.</summary>
    public double[][] Run(int rows)
    {
        int n = States, size = n + 1;
        double[] scale = [.. Units.Select((unit, j) => unit * (j == 1 ? _pace : 1))], gain = Gain(scale);
        bool isOnRate = n == 3 && _random.Uniform() < 0.5;
        double[] b = new double[2 * n];
        b[2 * (n - 1)] = B[^1];
        b[(2 * (isOnRate ? 1 : n - 1)) + 1] = isOnRate ? _pace * scale[1] : B[^1] * InputUnit;
        SampledLoop step = new(n, 2, Period);
        step.SetPlant(A, b);
        double[] state = new double[n];
        double reach = IsExciting ? 1 : LogUniform(1e-3, 0.1), reference = 0, load = 0, integral = 0, phase = _random.Uniform(0, 6);
        int dwell = (int)(LogUniform(3, 10) / (_pace * Period));
        double[] Row(int row)
        {
            double kept = Math.Exp(-Period / _loadTime);
            reference = row % dwell == 0 ? reach * _random.Uniform(-1, 1) : reference;
            load = _loadKind switch
            {
                1 => (kept * load) + (Math.Sqrt(1 - (kept * kept)) * _random.Normal()),
                2 => _random.Uniform() > kept ? _random.Normal() : load,
                _ => Math.Sin((row * Period / _loadTime) + phase) + (0.5 * Math.Sin(2.7 * row * Period / _loadTime)),
            };
            double[] reading = [.. state.Select((x, j) => x + (_noise * scale[j] * _random.Normal()))], next = new double[n];
            double wanted = reference * Units[0], input = (gain[0] * wanted) - Dense.Dot(reading, gain) - (gain[size - 1] * integral);
            integral += Period * (reading[0] - wanted);
            Dense.AddProduct(next, 1, step.Transition, state);
            Dense.AddProduct(next, 1, step.HeldInput, [input, LoadSize * load]);
            state = next;
            return [.. reading, input];
        }

        return [.. Enumerable.Range(0, rows).Select(Row)];
    }

    /// <summary>The larger of the errors of A and of B, each as a share of its norm, with the states in their spreads.</summary>
    public double ErrorOf(double[] a, double[] b, double[] spread)
    {
        static double Share(double[] found, double[] truth, Func<int, double> weight) =>
            Dense.Norm([.. found.Select((entry, at) => weight(at) * (entry - truth[at]))])
            / Dense.Norm([.. truth.Select((entry, at) => weight(at) * entry)]);
        return Math.Max(Share(a, A, at => spread[at % States] / spread[at / States]), Share(b, B, at => 1 / spread[at]));
    }

    private double LogUniform(double low, double high) => low * Math.Pow(high / low, _random.Uniform());

    /// <summary>The regulator of the plant with the integral of its first state, of which a third of the loops make no use.</summary>
    private double[] Gain(double[] scale)
    {
        int n = States, size = n + 1;
        double[] a = new double[size * size], q = new double[size * size];
        for (int i = 0; i < n; i++)
        {
            A.AsSpan(i * n, n).CopyTo(a.AsSpan(i * size));
        }

        a[n * size] = 1;
        q[0] = LogUniform(1, 20) / (scale[0] * scale[0]);
        q[^1] = q[0] * Math.Pow(_pace * (_random.Uniform() < 0.33 ? 1e-3 : LogUniform(0.2, 1)), 2);
        return new DelayedRegulator(a, [.. B, 0], q, [1 / (InputUnit * InputUnit)]).SofterGains().First();
    }
}
