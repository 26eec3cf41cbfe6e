namespace Phalanx.Identification;

/// <summary>The functions that a model can take on, where products of the states do not explain its machine.</summary>
public enum CurveKind
{
    /// <summary>The constant 1.</summary>
    None,

    /// <summary>|x|, as in drag.</summary>
    Abs,

    /// <summary>sin x.</summary>
    Sin,

    /// <summary>cos x.</summary>
    Cos,

    /// <summary>tanh x, as in friction or saturation.</summary>
    Tanh,

    /// <summary>eˣ.</summary>
    Exp,

    /// <summary>x itself, but bound to the model's box as a product is. It arises where a product is multiplied out.</summary>
    Boxed,
}

/// <summary>A function of one state, such as tanh(2.5·x₁).</summary>
/// <param name="Kind">The function.</param>
/// <param name="State">The state's place, from 0.</param>
/// <param name="Rate">The factor on the state.</param>
public readonly record struct Curve(CurveKind Kind, int State, double Rate)
{
    /// <summary>Whether the rate changes the shape, and not just the size.</summary>
    internal bool HasRate => Kind is > CurveKind.Abs and < CurveKind.Boxed;

    /// <summary>The function's name, in scenarios and in saved models.</summary>
    internal string Name => Kind.ToString().ToLowerInvariant();

    /// <summary>The value at a value of the state, and the slope in that state.</summary>
    internal (double Value, double Slope) At(double x)
    {
        double argument = Rate * x;
        (double value, double slope) = Kind switch
        {
            CurveKind.Abs => (Math.Abs(argument), argument == 0 ? 0 : Math.CopySign(1, argument)),
            CurveKind.Sin => Math.SinCos(argument),
            CurveKind.Cos => Math.SinCos(argument) is var (sin, cos) ? (cos, -sin) : default,
            CurveKind.Tanh => Math.Tanh(argument) is var tanh ? (tanh, 1 - (tanh * tanh)) : default,
            CurveKind.Exp => Math.Exp(argument) is var exp ? (exp, exp) : default,
            CurveKind.Boxed => (argument, 1),
            _ => (1.0, 0.0),
        };
        return (value, Rate * slope);
    }
}
