using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace EdgeEcg.Analysis.Detection.Edge;

/// <summary>
/// Scores a candidate. Two layers, the same for every lead, give each lead's evidence and how far to trust it. The
/// evidence is averaged by that trust, and two more layers weigh it against the rhythm.
/// </summary>
internal sealed class CandidateNetwork
{
    private const int Hidden = 64;
    private const int Evidence = 32;
    private const int Joint = 32;
    private const int JointInputs = Evidence + CandidateFeatures.SharedCount;
    private const int WeightCount = ((CandidateFeatures.PerLeadCount + 1) * Hidden) + ((Hidden + 1) * Evidence)
        + ((JointInputs + 1) * Joint) + 1 + Joint;

    private static readonly Lazy<CandidateNetwork> Embedded = new(() =>
    {
        using var stream = typeof(CandidateNetwork).Assembly.GetManifestResourceStream("detector.weights")!;
        return new CandidateNetwork(stream);
    });

    private readonly DenseLayer _first;
    private readonly DenseLayer _second;
    private readonly DenseLayer _joint;

    // The bias, then the weights.
    private readonly float[] _last = new float[1 + Joint];

    /// <summary>Reads little-endian 32-bit weights, as models/training/detector writes them.</summary>
    public CandidateNetwork(Stream weights)
    {
        const int Bytes = WeightCount * sizeof(float);
        if (weights.Length != Bytes)
        {
            throw new InvalidDataException($"The detector's weights take {Bytes} bytes, not {weights.Length}.");
        }

        _first = new DenseLayer(CandidateFeatures.PerLeadCount, Hidden).ReadByInput(weights);
        _second = new DenseLayer(Hidden, Evidence).ReadByInput(weights);
        _joint = new DenseLayer(JointInputs, Joint).ReadByInput(weights);
        weights.ReadExactly(MemoryMarshal.AsBytes(_last.AsSpan()));
    }

    public static CandidateNetwork Trained => Embedded.Value;

    /// <summary>The log odds that the candidate is a beat.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public float Score(CandidateFeatures features)
    {
        Span<float> lead = stackalloc float[CandidateFeatures.PerLeadCount];
        Span<float> hidden = stackalloc float[Hidden];
        Span<float> evidence = stackalloc float[Evidence];
        Span<float> joint = stackalloc float[JointInputs];
        var allTrust = 0f;
        foreach (var channel in features.Leads)
        {
            PerLead.Pick(features.OfLeads, channel, lead);
            _second.Apply(_first.Apply(lead, hidden), evidence);

            // Rectified, so never negative; the small constant leaves a mean when no lead is trusted.
            var trust = (evidence[0] * evidence[0]) + 0.01f;
            allTrust += trust;
            for (var i = 0; i < Evidence; i++)
            {
                joint[i] += trust * evidence[i];
            }
        }

        for (var i = 0; i < Evidence; i++)
        {
            joint[i] /= allTrust;
        }

        features.Shared.CopyTo(joint[Evidence..]);
        var weighed = _joint.Apply(joint, hidden);
        var logOdds = _last[0];
        for (var i = 0; i < weighed.Length; i++)
        {
            logOdds += weighed[i] * _last[1 + i];
        }

        return logOdds;
    }
}
