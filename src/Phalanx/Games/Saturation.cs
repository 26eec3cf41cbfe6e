using System.Runtime.CompilerServices;

namespace Phalanx.Games;

/// <summary>
/// One saturating input u = -ū tanh z, and its utility 𝒰 = 2ūr ∫₀ᵘ atanh(s/ū) ds for r = 1, here called its effort.
/// Everything is finite at the limit.
/// </summary>
internal static class Saturation
{
    /// <summary>tanh rounds to 1 from z ≈ 19 on; this keeps the command strictly inside the limit, also once printed.</summary>
    private const double Inside = 1 - 1e-12;
    private const double SeriesReach = 0.15;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Command(double argument, double limit) =>
        0 - (limit * (Math.Abs(argument) < SeriesReach ? SmallTanh(argument) : Math.Clamp(Math.Tanh(argument), -Inside, Inside)));

    /// <summary>The z whose tanh is a share of the limit.</summary>
    public static double Argument(double share) => Math.Atanh(Math.Clamp(share, -Inside, Inside));

    /// <summary>2ū²(z tanh z - log cosh z), which rises to 2ū² log 2, given the command that belongs to z.</summary>
    public static double Effort(double argument, double command, double limit)
    {
        double z = Math.Min(Math.Abs(argument), 40);
        if (z < SeriesReach)
        {
            return SmallEffort(command, limit);
        }

        double decay = Math.Exp(-2 * z);
        return 2 * limit * limit * (Math.Log(2 / (1 + decay)) - (2 * z * decay / (1 + decay)));
    }

    /// <summary>The effort of a command whose argument is not known: ū²((1 + a) log(1 + a) + (1 - a) log(1 - a)), a = |u|/ū.</summary>
    public static double EffortOfCommand(double command, double limit)
    {
        double a = Math.Min(Math.Abs(command) / limit, Inside);
        return a < SeriesReach ? SmallEffort(command, limit) : limit * limit * (((1 + a) * Math.Log(1 + a)) + ((1 - a) * Math.Log(1 - a)));
    }

    /// <summary>Taylor's series, exact to rounding within its reach. Near its slot a machine is nearly always there.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double SmallTanh(double z)
    {
        double z2 = z * z, z4 = z2 * z2;
        double high = (-1382.0 / 155925) + (z2 * (21844.0 / 6081075)) + (z4 * (-929569.0 / 638512875));
        return z + (z * z2 * ((-1.0 / 3) + (z2 * (2.0 / 15)) + (z4 * ((-17.0 / 315) + (z2 * (62.0 / 2835)) + (z4 * high)))));
    }

    /// <summary>u² Σₖ a^(2k-2)/(k(2k - 1)), which is faster than the closed forms and keeps its digits near zero.</summary>
    private static double SmallEffort(double command, double limit)
    {
        double a2 = command / limit * (command / limit), a4 = a2 * a2;
        double high = (1.0 / 45) + (a2 * (1.0 / 66)) + (a4 * ((1.0 / 91) + (a2 * (1.0 / 120))));
        return command * command * (1 + (a2 * (1.0 / 6)) + (a4 * ((1.0 / 15) + (a2 * (1.0 / 28)) + (a4 * high))));
    }
}
