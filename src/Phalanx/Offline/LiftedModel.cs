using Phalanx.Numerics;

namespace Phalanx.Offline;

/// <summary>ẋ = Constant + A·η(x) + Bu, with one row per state. Matrices are flat, row by row.</summary>
internal sealed record LiftedModel(double[] Constant, double[] A, double[] B)
{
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

    /// <summary>this + factor·(other - this).</summary>
    public LiftedModel Toward(LiftedModel other, double factor)
    {
        double[] Mix(double[] from, double[] to) => [.. from.Zip(to, (a, b) => a + (factor * (b - a)))];
        return new(Mix(Constant, other.Constant), Mix(A, other.A), Mix(B, other.B));
    }
}
