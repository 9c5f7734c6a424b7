using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace EdgeEcg.Signals;

/// <summary>
/// One instant of eight channels (I, II, V1 to V6) in µV, which fill one vector. NaN is a missing sample; a channel
/// that is not fitted holds 0.
/// </summary>
public readonly record struct Frame(Vector256<float> Microvolts)
{
    public const int Channels = 8;

    /// <summary>A frame that was never read.</summary>
    public static Frame Missing => new(Vector256.Create(float.NaN));

    /// <summary>The channels whose sample is NaN or infinite.</summary>
    public ChannelSet MissingChannels
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new(
            (byte)~Vector256.Equals(Microvolts - Microvolts, Vector256<float>.Zero).ExtractMostSignificantBits());
    }

    public float this[int channel] => Microvolts[channel];

    public float this[Lead lead]
    {
        get
        {
            if (lead.Channel() is { } channel)
            {
                return Microvolts[channel];
            }

            var (ofI, ofII) = lead.LimbWeights();
            return (ofI * Microvolts[0]) + (ofII * Microvolts[1]);
        }
    }

    public static Frame From(ReadOnlySpan<float> microvolts) => new(Vector256.Create(microvolts));

    /// <summary>This frame with some channels taken from another.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Frame With(ChannelSet channels, Frame other)
    {
        var bits = Vector256.Create(1, 2, 4, 8, 16, 32, 64, 128);
        var chosen = Vector256.Equals(Vector256.Create((int)channels.Bits) & bits, bits).AsSingle();
        return new(Vector256.ConditionalSelect(chosen, other.Microvolts, Microvolts));
    }
}
