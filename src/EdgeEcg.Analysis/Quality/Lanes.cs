using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using EdgeEcg.Signals;
using Eight = System.Runtime.Intrinsics.Vector256<float>;

namespace EdgeEcg.Analysis.Quality;

/// <summary>
/// Sums and filters over a series of vectors, with one channel in each lane. The long loops check their bounds once,
/// keep several sums that do not wait for each other, and call nothing, so that those sums stay in registers.
/// </summary>
internal static class Lanes
{
    private const int ShiftsAtOnce = 8;

    /// <summary>Keeps a ratio finite on a flat channel.</summary>
    public static Eight Tiny => Vector256.Create(1e-6f);

    /// <summary>The channels in which a comparison held.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ChannelSet Where(Eight mask) => new((byte)mask.ExtractMostSignificantBits());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ChannelSet Above(Eight values, float limit) =>
        Where(Vector256.GreaterThan(values, Vector256.Create(limit)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ChannelSet Below(Eight values, float limit) =>
        Where(Vector256.LessThan(values, Vector256.Create(limit)));

    /// <summary>The values of some channels, and 0 in the others.</summary>
    public static Eight Only(Eight values, ChannelSet channels) =>
        default(Frame).With(channels, new Frame(values)).Microvolts;

    /// <summary>In how many of the sets each channel is.</summary>
    public static Eight Count(ReadOnlySpan<ChannelSet> sets)
    {
        var count = Eight.Zero;
        foreach (var set in sets)
        {
            count += Only(Eight.One, set);
        }

        return count;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Eight OneIfBelow(Eight value, Eight limit) => Vector256.LessThan(value, limit) & Eight.One;

    /// <summary>Each channel's sum of products, over the length of the left series.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static Eight Dot(ReadOnlySpan<Eight> left, ReadOnlySpan<Eight> right)
    {
        ref var x = ref MemoryMarshal.GetReference(left);
        ref var y = ref MemoryMarshal.GetReference(right[..left.Length]);
        Eight a = default, b = default, c = default, d = default;
        var count = left.Length;
        for (; count >= 4; count -= 4, x = ref Unsafe.Add(ref x, 4), y = ref Unsafe.Add(ref y, 4))
        {
            a = Vector256.MultiplyAddEstimate(x, y, a);
            b = Vector256.MultiplyAddEstimate(Unsafe.Add(ref x, 1), Unsafe.Add(ref y, 1), b);
            c = Vector256.MultiplyAddEstimate(Unsafe.Add(ref x, 2), Unsafe.Add(ref y, 2), c);
            d = Vector256.MultiplyAddEstimate(Unsafe.Add(ref x, 3), Unsafe.Add(ref y, 3), d);
        }

        for (; count > 0; count--, x = ref Unsafe.Add(ref x, 1), y = ref Unsafe.Add(ref y, 1))
        {
            a = Vector256.MultiplyAddEstimate(x, y, a);
        }

        return a + b + (c + d);
    }

    /// <summary>
    /// The <see cref="Dot"/> of one series with another from each shift on. That one is 0 beyond its end.
    /// </summary>
    public static void Correlate(ReadOnlySpan<Eight> still, ReadOnlySpan<Eight> moving, Span<Eight> byShift)
    {
        var sums = default(InlineArray8<Eight>);
        for (var first = 0; first < byShift.Length; first += ShiftsAtOnce)
        {
            var ahead = moving[Math.Min(first, moving.Length)..];
            var shared = Math.Clamp(ahead.Length - (ShiftsAtOnce - 1), 0, still.Length);
            DotAtEightShifts(still[..shared], ref MemoryMarshal.GetReference(ahead), ref sums);
            for (var shift = 0; shift < ShiftsAtOnce && first + shift < byShift.Length; shift++)
            {
                var sum = sums[shift];
                for (var i = shared; i < still.Length && i + shift < ahead.Length; i++)
                {
                    sum = Vector256.MultiplyAddEstimate(still[i], ahead[i + shift], sum);
                }

                byShift[first + shift] = sum;
            }
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    public static Eight Weighted(ReadOnlySpan<float> weights, ReadOnlySpan<Eight> values)
    {
        ref var x = ref MemoryMarshal.GetReference(weights);
        ref var y = ref MemoryMarshal.GetReference(values[..weights.Length]);
        Eight a = default, b = default, c = default, d = default;
        var count = weights.Length;
        for (; count >= 4; count -= 4, x = ref Unsafe.Add(ref x, 4), y = ref Unsafe.Add(ref y, 4))
        {
            a = Vector256.MultiplyAddEstimate(Vector256.Create(x), y, a);
            b = Vector256.MultiplyAddEstimate(Vector256.Create(Unsafe.Add(ref x, 1)), Unsafe.Add(ref y, 1), b);
            c = Vector256.MultiplyAddEstimate(Vector256.Create(Unsafe.Add(ref x, 2)), Unsafe.Add(ref y, 2), c);
            d = Vector256.MultiplyAddEstimate(Vector256.Create(Unsafe.Add(ref x, 3)), Unsafe.Add(ref y, 3), d);
        }

        for (; count > 0; count--, x = ref Unsafe.Add(ref x, 1), y = ref Unsafe.Add(ref y, 1))
        {
            a = Vector256.MultiplyAddEstimate(Vector256.Create(x), y, a);
        }

        return a + b + (c + d);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    public static Eight Mean(ReadOnlySpan<Eight> values)
    {
        var sum = Eight.Zero;
        foreach (var value in values)
        {
            sum += value;
        }

        return sum / values.Length;
    }

    public static Eight Rms(ReadOnlySpan<Eight> values) => Vector256.Sqrt(Dot(values, values) / values.Length) + Tiny;

    [MethodImpl(MethodImplOptions.NoInlining)]
    public static (Eight Low, Eight High) Extremes(ReadOnlySpan<Eight> values)
    {
        var (low, high) = (values[0], values[0]);
        foreach (var value in values)
        {
            low = Vector256.MinNative(low, value);
            high = Vector256.MaxNative(high, value);
        }

        return (low, high);
    }

    public static Eight Range(ReadOnlySpan<Eight> values)
    {
        var (low, high) = Extremes(values);
        return high - low;
    }

    public static Eight ShareBelow(ReadOnlySpan<Eight> values, Eight limit)
    {
        var count = Eight.Zero;
        foreach (var value in values)
        {
            count += OneIfBelow(value, limit);
        }

        return count / values.Length;
    }

    /// <summary>The value with this share of the others below it. It takes quadratic time: for short series.</summary>
    public static Eight Quantile(ReadOnlySpan<Eight> values, float share)
    {
        var best = Vector256.Create(float.MinValue);
        foreach (var value in values)
        {
            var lowEnough = Vector256.LessThanOrEqual(ShareBelow(values, value), Vector256.Create(share));
            best = Vector256.ConditionalSelect(lowEnough, Vector256.MaxNative(best, value), best);
        }

        return best;
    }

    /// <summary>The channels whose <see cref="Quantile"/> is above a limit, in linear time.</summary>
    public static ChannelSet QuantileAbove(ReadOnlySpan<Eight> values, float share, float limit) =>
        ChannelSet.All - Above(ShareBelow(values, Vector256.Create(MathF.BitIncrement(limit))), share);

    /// <summary>
    /// Sorts each column of a table that is stored row by row, in each lane. Batcher's merge exchange compares the same
    /// places whatever they hold, so that it needs no branch.
    /// </summary>
    public static void SortColumns(Span<Eight> table, int rows)
    {
        var (width, top) = (table.Length / rows, (int)BitOperations.RoundUpToPowerOf2((uint)rows) / 2);
        for (var run = top; run > 0; run /= 2)
        {
            for (int first = 0, apart = run, span = top; apart > 0; (first, apart, span) = (run, span - run, span / 2))
            {
                for (var row = first; row + apart < rows; row += 2 * run)
                {
                    var length = Math.Min(run, rows - apart - row) * width;
                    PutInOrder(table.Slice(row * width, length), table[((row + apart) * width)..]);
                }
            }
        }
    }

    /// <summary>The mean of each value and <paramref name="reach"/> on either side; the ends are held level.</summary>
    public static void Smooth(ReadOnlySpan<Eight> values, int reach, Span<Eight> smooth)
    {
        var (sum, last, scale) = (Eight.Zero, values.Length - 1, Vector256.Create(1f / ((2 * reach) + 1)));
        for (var near = -reach; near <= reach && last >= 0; near++)
        {
            sum += values[Math.Max(0, Math.Min(near, last))];
        }

        for (var i = 0; i <= last; i++)
        {
            if (i == reach && last - reach - i is > 0 and var clear)
            {
                var inside = smooth.Slice(i, clear);
                var entering = values.Slice(i + reach + 1, inside.Length);
                var leaving = values[..inside.Length];
                for (var k = 0; k < inside.Length; k++)
                {
                    inside[k] = sum * scale;
                    sum += entering[k] - leaving[k];
                }

                i += clear;
            }

            smooth[i] = sum * scale;
            sum += values[Math.Min(i + reach + 1, last)] - values[Math.Max(i - reach, 0)];
        }
    }

    /// <summary>The rise from the value before each to the value after it. There must be two.</summary>
    public static void Slope(ReadOnlySpan<Eight> values, Span<Eight> slope)
    {
        (slope[0], slope[values.Length - 1]) = (values[1] - values[0], values[^1] - values[^2]);
        Subtract(values[2..], values, slope[1..]);
    }

    /// <summary>Over the length of the left series. The difference may take the place of either.</summary>
    public static void Subtract(ReadOnlySpan<Eight> left, ReadOnlySpan<Eight> right, Span<Eight> difference)
    {
        right = right[..left.Length];
        difference = difference[..left.Length];
        for (var i = 0; i < left.Length; i++)
        {
            difference[i] = left[i] - right[i];
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    public static void CopyLane(int lane, ReadOnlySpan<Eight> from, Span<Eight> to)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)lane, (uint)Eight.Count);
        to = to[..from.Length];
        for (var i = 0; i < from.Length; i++)
        {
            Unsafe.Add(ref Unsafe.As<Eight, float>(ref to[i]), lane) =
                Unsafe.Add(ref Unsafe.As<Eight, float>(ref Unsafe.AsRef(in from[i])), lane);
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void PutInOrder(Span<Eight> lower, Span<Eight> higher)
    {
        higher = higher[..lower.Length];
        for (var i = 0; i < lower.Length; i++)
        {
            var (one, other) = (lower[i], higher[i]);
            lower[i] = Vector256.MinNative(one, other);
            higher[i] = Vector256.MaxNative(one, other);
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void DotAtEightShifts(ReadOnlySpan<Eight> still, ref Eight moving, ref InlineArray8<Eight> sums)
    {
        Eight a = default, b = default, c = default, d = default, e = default, f = default, g = default, h = default;
        foreach (var value in still)
        {
            a = Vector256.MultiplyAddEstimate(value, moving, a);
            b = Vector256.MultiplyAddEstimate(value, Unsafe.Add(ref moving, 1), b);
            c = Vector256.MultiplyAddEstimate(value, Unsafe.Add(ref moving, 2), c);
            d = Vector256.MultiplyAddEstimate(value, Unsafe.Add(ref moving, 3), d);
            e = Vector256.MultiplyAddEstimate(value, Unsafe.Add(ref moving, 4), e);
            f = Vector256.MultiplyAddEstimate(value, Unsafe.Add(ref moving, 5), f);
            g = Vector256.MultiplyAddEstimate(value, Unsafe.Add(ref moving, 6), g);
            h = Vector256.MultiplyAddEstimate(value, Unsafe.Add(ref moving, 7), h);
            moving = ref Unsafe.Add(ref moving, 1);
        }

        (sums[0], sums[1], sums[2], sums[3]) = (a, b, c, d);
        (sums[4], sums[5], sums[6], sums[7]) = (e, f, g, h);
    }
}
