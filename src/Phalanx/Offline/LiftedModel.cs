using Phalanx.Numerics;

namespace Phalanx.Offline;

/// <summary>ẋ = Constant + A·η(x) + Bv, where v is the input after a latency. Matrices are flat, with one row per state.</summary>
internal sealed record LiftedModel(double[] Constant, double[] A, double[] B)
{
    public Latency Latency { get; init; }

    public int States => Constant.Length;

    public int Features => A.Length / States;

    public int Inputs => B.Length / States;

    public void Rate(ReadOnlySpan<double> features, ReadOnlySpan<double> input, Span<double> rate)
    {
        Constant.CopyTo(rate);
        Dense.AddProduct(rate, 1, A, features);
        Dense.AddProduct(rate, 1, B, input);
    }

    /// <summary>∂ẋ/∂x, given ∂η/∂x.</summary>
    public double[] Jacobian(ReadOnlySpan<double> slopes)
    {
        double[] jacobian = new double[States * States];
        Dense.Multiply(jacobian, A, slopes, States, States);
        return jacobian;
    }

    /// <summary>A - BK, given the Jacobian A at some point.</summary>
    public double[] ClosedLoop(double[] jacobian, double[] gain)
    {
        double[] feedback = new double[jacobian.Length];
        Dense.Multiply(feedback, B, gain, States, States);
        return [.. jacobian.Zip(feedback, (a, bk) => a - bk)];
    }

    public LiftedModel Copy() => this with { Constant = [.. Constant], A = [.. A], B = [.. B] };

    /// <summary>this + factor·(other - this). The latency does not go below 0.</summary>
    public LiftedModel Toward(LiftedModel other, double factor)
    {
        double[] Mix(double[] from, double[] to) => [.. from.Zip(to, (a, b) => a + (factor * (b - a)))];
        double[] times = Mix([Latency.Delay, Latency.Lag], [other.Latency.Delay, other.Latency.Lag]);
        return new(Mix(Constant, other.Constant), Mix(A, other.A), Mix(B, other.B))
        {
            Latency = new(Math.Max(times[0], 0), Math.Max(times[1], 0)),
        };
    }
}
