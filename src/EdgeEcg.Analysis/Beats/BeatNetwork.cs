using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using EdgeEcg.Analysis.Detection;
using Lanes = System.Runtime.Intrinsics.Vector256<float>;

namespace EdgeEcg.Analysis.Beats;

/// <summary>
/// The mean of a few small perceptrons that tell where a beat came from. In each, the same two layers read every lead
/// and say how far to trust it, and three more read the trusted mean with the timing.
/// <c>models/training/train_beats.py</c> makes the weights.
/// </summary>
internal static class BeatNetwork
{
    private const int Widest = 128;
    private const int Depth = 5;

    private static readonly DenseLayer[] Layers = Load();

    /// <summary>The outputs. Normal is any conducted beat that is on time; unclassified is noise.</summary>
    public static ReadOnlySpan<BeatClass> Classes =>
        [BeatClass.Normal, BeatClass.Supraventricular, BeatClass.Ventricular, BeatClass.Fusion, BeatClass.Unclassified];

    /// <summary>Gives a logit for each of the <see cref="Classes"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Score(BeatFeatures features, Span<float> scores)
    {
        var (count, members) = (features.Leads.Length, Layers.Length / Depth);
        Span<float> leads = stackalloc float[features.Usable.Count * count];
        Span<float> room = stackalloc float[3 * Widest];
        var rest = leads;
        foreach (var channel in features.Usable)
        {
            PerLead.Pick(features.Leads, channel, rest[..count]);
            rest = rest[count..];
        }

        scores.Clear();
        for (var member = 0; member < members; member++)
        {
            var logits = Logits(Layers.AsSpan(member * Depth, Depth), leads, features, room);
            for (var i = 0; i < scores.Length; i++)
            {
                scores[i] += logits[i] / members;
            }
        }
    }

    /// <param name="leads">The features of each usable lead in turn.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Span<float> Logits(
        ReadOnlySpan<DenseLayer> layers, ReadOnlySpan<float> leads, BeatFeatures features, Span<float> room)
    {
        Span<float> first = room[..Widest], second = room.Slice(Widest, Widest), pooled = room[(2 * Widest)..];

        // The second layer's last group of outputs holds only the trust.
        var (width, trust) = (layers[1].OutputCount - Lanes.Count, 0f);
        var sums = MemoryMarshal.Cast<float, Lanes>(pooled[..width]);
        sums.Clear();
        for (var count = features.Leads.Length; !leads.IsEmpty; leads = leads[count..])
        {
            var read = layers[1].Apply(layers[0].Apply(leads[..count], first), second);
            var weight = 0.05f + Math.Min(read[width], 20);
            trust += weight;
            for (var i = 0; i < sums.Length; i++)
            {
                sums[i] = MemoryMarshal.Cast<float, Lanes>(read)[i].TimesPlus(weight, sums[i]);
            }
        }

        foreach (ref var sum in sums)
        {
            sum /= trust;
        }

        features.Rhythm.CopyTo(pooled[width..]);
        var joined = layers[2].Apply(pooled[..(width + features.Rhythm.Length)], first);
        return layers[4].Apply(layers[3].Apply(joined, second), first, floor: float.MinValue);
    }

    private static DenseLayer[] Load()
    {
        using var reader = new BinaryReader(typeof(BeatNetwork).Assembly.GetManifestResourceStream("BeatNetwork.bin")!);
        var layers = new DenseLayer[reader.ReadInt32()];
        for (var i = 0; i < layers.Length; i++)
        {
            layers[i] = new DenseLayer(reader.ReadInt32(), reader.ReadInt32()).ReadByGroup(reader.BaseStream);
        }

        return layers;
    }
}
