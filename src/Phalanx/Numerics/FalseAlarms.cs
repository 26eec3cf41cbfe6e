namespace Phalanx.Numerics;

/// <summary>The one threshold of the sensors' gates and of the inputs' tests.</summary>
internal static class FalseAlarms
{
    /// <summary>The chance that Gaussian noise fails one test in one step: at 100 Hz, once in two months.</summary>
    public const double Rate = 2e-9;

    /// <summary>The standard deviations that go with it, about 6. Far out, z² = L - ln L, where L = ln(2/(π·rate²)).</summary>
    public static readonly double Deviations = Quantile(Math.Log(2 / (Math.PI * Rate * Rate)));

    private static double Quantile(double l) => Math.Sqrt(l - Math.Log(l));
}
