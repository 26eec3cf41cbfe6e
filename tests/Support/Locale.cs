using System.Globalization;

namespace Phalanx.Testing;

internal static class Locale
{
    /// <summary>A culture that shares no sign or separator of numbers with the invariant one.</summary>
    public static CultureInfo Odd { get; } = new("")
    {
        NumberFormat = new() { NumberDecimalSeparator = ",", NumberGroupSeparator = ".", NegativeSign = "~" },
    };

    public static T Under<T>(CultureInfo culture, Func<T> work)
    {
        CultureInfo before = CultureInfo.CurrentCulture;
        CultureInfo.CurrentCulture = culture;
        try
        {
            return work();
        }
        finally
        {
            CultureInfo.CurrentCulture = before;
        }
    }
}
