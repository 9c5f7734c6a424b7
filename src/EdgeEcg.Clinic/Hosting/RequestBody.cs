using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;

namespace EdgeEcg.Clinic.Hosting;

/// <summary>Reads what a device sends, within a limit.</summary>
internal static class RequestBody
{
    // Room is made at once for this much of a stated length, which holds a usual record. More must arrive first.
    private const int MostOnTrust = 256 << 10;

    // A link that died in silence must give back its place among the device's requests.
    private static readonly TimeSpan LongestStall = TimeSpan.FromSeconds(60);

    /// <summary>Null as soon as the body is known to be too large.</summary>
    /// <exception cref="BadHttpRequestException">It did not arrive whole.</exception>
    public static async Task<byte[]?> ReadAsync(HttpContext http, int mostBytes)
    {
        // Kestrel's own limit would cut the connection, and a device that is still sending would never hear why.
        http.Features.GetRequiredFeature<IHttpMaxRequestBodySizeFeature>().MaxRequestBodySize = 4L * mostBytes;
        using var stall = CancellationTokenSource.CreateLinkedTokenSource(http.RequestAborted);
        using var body = new MemoryStream((int)Math.Min(http.Request.ContentLength ?? 0, MostOnTrust));
        var reader = http.Request.BodyReader;
        try
        {
            while (Math.Max(body.Length, http.Request.ContentLength ?? 0) <= mostBytes)
            {
                stall.CancelAfter(LongestStall);
                var read = await reader.ReadAsync(stall.Token);
                foreach (var block in read.Buffer)
                {
                    body.Write(block.Span);
                }

                reader.AdvanceTo(read.Buffer.End);
                if (read.IsCompleted && body.Length <= mostBytes)
                {
                    return body.Length == body.Capacity ? body.GetBuffer() : body.ToArray();
                }
            }
        }
        catch (OperationCanceledException) when (!http.RequestAborted.IsCancellationRequested)
        {
            throw new BadHttpRequestException($"Nothing came for {LongestStall.TotalSeconds} s.");
        }

        return null;
    }
}
