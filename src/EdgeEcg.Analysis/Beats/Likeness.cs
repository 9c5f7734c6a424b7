using System.Runtime.Intrinsics;
using EdgeEcg.Analysis.Detection;
using Lanes = System.Runtime.Intrinsics.Vector256<float>;

namespace EdgeEcg.Analysis.Beats;

/// <summary>How two stretches of signal compare in each lead. The figures are means, in µV².</summary>
internal readonly record struct Likeness(Lanes Power, Lanes OtherPower, Lanes Product)
{
    /// <summary>A recorder's own noise, under which nothing has a shape.</summary>
    public const float FloorPower = 9;

    public Lanes Correlation =>
        Product / Vector256.Sqrt((Power + PerLead.All(FloorPower)) * (OtherPower + PerLead.All(FloorPower)));

    /// <summary>The power of the difference.</summary>
    public Lanes Residue => Vector256.Abs(Power + OtherPower - Product - Product) + PerLead.All(FloorPower);

    /// <summary>0 for equal waves, 1 for unrelated ones, 2 for opposite ones.</summary>
    public Lanes Distance => Residue / (Power + OtherPower + PerLead.All(FloorPower));

    public Lanes LogPowerRatio =>
        PerLead.Log((Power + PerLead.All(FloorPower)) / (OtherPower + PerLead.All(FloorPower)));

    /// <summary>Compares two stretches about their own straight baselines.</summary>
    public static Likeness OfWaves(ReadOnlySpan<Lanes> wave, ReadOnlySpan<Lanes> other)
    {
        Lanes sumA = default, sumB = default, tiltA = default, tiltB = default;
        Lanes squaresA = default, squaresB = default, products = default;
        var (firstA, firstB, count) = (wave[0], other[0], wave.Length);
        other = other[..count];
        var time = PerLead.All((1 - count) / 2f);
        for (var i = 0; i < wave.Length; i++, time += Lanes.One)
        {
            var (a, b) = (wave[i] - firstA, other[i] - firstB);
            sumA += a;
            sumB += b;
            tiltA = a.TimesPlus(time, tiltA);
            tiltB = b.TimesPlus(time, tiltB);
            squaresA = a.TimesPlus(a, squaresA);
            squaresB = b.TimesPlus(b, squaresB);
            products = a.TimesPlus(b, products);
        }

        var (mean, tilt) = (1f / count, 12f / (count * ((count * count) - 1)));
        return new(
            Vector256.Abs(squaresA - (sumA * sumA * mean) - (tiltA * tiltA * tilt)) * mean,
            Vector256.Abs(squaresB - (sumB * sumB * mean) - (tiltB * tiltB * tilt)) * mean,
            (products - (sumA * sumB * mean) - (tiltA * tiltB * tilt)) * mean);
    }

    /// <summary>Compares the slopes of two stretches, which drift and motion disturb less.</summary>
    public static Likeness OfSlopes(ReadOnlySpan<Lanes> wave, ReadOnlySpan<Lanes> other)
    {
        Lanes squaresA = default, squaresB = default, products = default;
        for (var i = 2; i < wave.Length; i++)
        {
            var (a, b) = (wave[i] - wave[i - 2], other[i] - other[i - 2]);
            squaresA = a.TimesPlus(a, squaresA);
            squaresB = b.TimesPlus(b, squaresB);
            products = a.TimesPlus(b, products);
        }

        var mean = 1f / (wave.Length - 2);
        return new(squaresA * mean, squaresB * mean, products * mean);
    }
}
