using System.Globalization;
using System.Text;
using EdgeEcg.Formats.Charts;
using EdgeEcg.Signals;
using Hl7.Fhir.Model;

namespace EdgeEcg.Formats.Fhir;

/// <summary>A waveform's leads as SampledData, in whole µV.</summary>
internal static class FhirSamples
{
    /// <summary>A FHIR string holds 1 MB, and a sample takes at most ten characters.</summary>
    public const int MostFrames = 100_000;

    // 100 V. Beyond it a sample is written as FHIR's "above" or "below the limit".
    private const int LimitMicrovolts = 99_999_999;

    public static List<Observation.ComponentComponent> Components(Frame[] frames, double rateHz, Montage montage) =>
    [
        .. Leads.All.Select(lead => ChartLead.Of(lead, montage)).Where(lead => lead.Recorded)
            .Concat(ChartLead.AllUnnamed(montage))
            .Select(lead => new Observation.ComponentComponent
            {
                Code = FhirCodes.Mdc(lead.Lead, lead.Name),
                Value = new SampledData
                {
                    Origin = new Quantity(0, "mV", FhirCodes.Ucum),
                    Period = (decimal)(1000 / rateHz),
                    Factor = 0.001m,
                    Dimensions = 1,
                    Data = Data(frames, lead),
                },
            }),
    ];

    private static string Data(Frame[] frames, ChartLead lead)
    {
        var data = new StringBuilder();
        foreach (var frame in frames)
        {
            _ = lead.Microvolts(frame) switch
            {
                var microvolts when !float.IsFinite(microvolts) => data.Append("E "),
                >= LimitMicrovolts => data.Append("U "),
                <= -LimitMicrovolts => data.Append("L "),
                var microvolts => data.Append(CultureInfo.InvariantCulture, $"{(int)MathF.Round(microvolts)} "),
            };
        }

        return data.ToString(0, data.Length - 1);
    }
}
