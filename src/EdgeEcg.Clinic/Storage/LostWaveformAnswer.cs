using EdgeEcg.Clinic.Access;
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
        var answer = httpContext.Request.IsApi()
            ? Results.Problem(cause, statusCode: status)
            : Results.Text(cause, statusCode: status);
        await answer.ExecuteAsync(httpContext);
        return true;
    }
}
