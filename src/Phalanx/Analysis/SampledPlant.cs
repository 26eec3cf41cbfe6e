using Phalanx.Numerics;

namespace Phalanx.Analysis;

/// <summary>
/// A linear plant behind each input's delay and lag, under held commands: exactly ξ⁺ = Φξ + Γu. The state ξ is the plant's, then the
/// output of each lag, then each input's past commands, newest first.
/// </summary>
internal sealed class SampledPlant
{
    /// <summary>A lag or a part of a delay below this share of a period gets no state of its own.</summary>
    private const double Fleeting = 1e-7;

    public SampledPlant(Linearization plant, Latency[] latencies, double period)
    {
        int inputs = latencies.Length, states = plant.B.Length / inputs, size = SizeOf(states, latencies, period);
        int smooth = states + latencies.Count(latency => HasLag(latency, period));
        (double[] a, double[] b) = WithLags(plant, latencies, period, smooth);
        SampledLoop whole = new(smooth, inputs, period);
        whole.SetPlant(a, b);
        Transition = new double[size * size];
        HeldInput = new double[size * inputs];
        for (int i = 0; i < smooth; i++)
        {
            whole.Transition.Slice(i * smooth, smooth).CopyTo(Transition.AsSpan(i * size));
        }

        int first = smooth;
        foreach ((int l, Latency latency) in latencies.Index())
        {
            void Add(int row, int age, double factor)
            {
                ref double entry = ref age == 0 ? ref HeldInput[(row * inputs) + l] : ref Transition[(row * size) + first + age - 1];
                entry += factor;
            }

            // The oldest command acts through the start of a period, and the next one through what is left.
            int oldest = Memory(latency, period);
            SampledLoop rest = new(smooth, inputs, Math.Max(0, (oldest * period) - latency.Delay));
            rest.SetPlant(a, b);
            for (int i = 0; i < smooth; i++)
            {
                Add(i, oldest, whole.HeldInput[(i * inputs) + l] - rest.HeldInput[(i * inputs) + l]);
                Add(i, Math.Max(0, oldest - 1), rest.HeldInput[(i * inputs) + l]);
            }

            for (int age = 0; age < oldest; age++)
            {
                Add(first + age, age, 1);
            }

            first += oldest;
        }
    }

    /// <summary>Φ.</summary>
    public double[] Transition { get; }

    /// <summary>Γ.</summary>
    public double[] HeldInput { get; }

    /// <summary>The length of ξ.</summary>
    public static int SizeOf(int states, Latency[] latencies, double period) =>
        states + latencies.Sum(latency => (HasLag(latency, period) ? 1 : 0) + Memory(latency, period));

    private static bool HasLag(Latency latency, double period) => latency.Lag > Fleeting * period;

    /// <summary>How many past commands still act.</summary>
    private static int Memory(Latency latency, double period) => (int)Math.Ceiling((latency.Delay / period) - Fleeting);

    private static (double[] A, double[] B) WithLags(Linearization plant, Latency[] latencies, double period, int size)
    {
        int inputs = latencies.Length, states = plant.B.Length / inputs, next = states;
        double[] a = new double[size * size], b = new double[size * inputs];
        for (int i = 0; i < states; i++)
        {
            plant.A.AsSpan(i * states, states).CopyTo(a.AsSpan(i * size));
        }

        plant.B.CopyTo(b, 0);
        foreach ((int l, Latency latency) in latencies.Index().Where(input => HasLag(input.Item, period)))
        {
            for (int i = 0; i < states; i++)
            {
                a[(i * size) + next] = b[(i * inputs) + l];
                b[(i * inputs) + l] = 0;
            }

            a[(next * size) + next] = -1 / latency.Lag;
            b[(next * inputs) + l] = 1 / latency.Lag;
            next++;
        }

        return (a, b);
    }
}
