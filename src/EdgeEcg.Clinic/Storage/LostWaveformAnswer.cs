using EdgeEcg.Clinic.Hosting;
using EdgeEcg.Clinic.Standards;
using Microsoft.AspNetCore.Diagnostics;
using Microsoft.AspNetCore.Http;

namespace EdgeEcg.Clinic.Storage;

/// <summary>Gives the cause to a request for one record whose waveform is lost.</summary>
internal sealed class LostWaveformAnswer : IExceptionHandler
{
    public async ValueTask<bool> TryHandleAsync(
        HttpContext httpContext, Exception exception, CancellationToken cancellationToken)
    {
        if (exception is not WaveformLostException { Message: var cause })
        {
            return false;
        }

        // To a FHIR client 410 means deleted, and it might drop its own copy.
        var status = httpContext.Request.Path.StartsWithSegments(FhirRoutes.Route)
            ? StatusCodes.Status500InternalServerError
            : StatusCodes.Status410Gone;
        await httpContext.AnswerPlainlyAsync(status, cause);
        return true;
    }
}
