using System.Globalization;

namespace Phalanx.Reports.Pages;

/// <summary>A colour, as 0xRRGGBB.</summary>
internal readonly record struct Color(int Rgb)
{
    /// <summary>How many colours <see cref="Series"/> has before it repeats.</summary>
    public const int SeriesCount = 10;

    // Six of Okabe and Ito's colours, then four of Paul Tol's muted ones: both sets are made for colour-blind readers.
    private static readonly int[] Palette =
        [0x0072B2, 0xD55E00, 0x009E73, 0xCC79A7, 0xE69F00, 0x56B4E9, 0x882255, 0x999933, 0x332288, 0x44AA99];

    public static Color Ink => new(0x1B2430);

    public static Color Grey => new(0x8792A2);

    /// <summary>The colour of the series with this index, from 0.</summary>
    public static Color Series(int index) => new(Palette[index % SeriesCount]);

    public override string ToString() => "#" + Rgb.ToString("x6", CultureInfo.InvariantCulture);
}
